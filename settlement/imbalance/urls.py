from django.urls import path

from settlement.imbalance.views.page import ImbalancePage

app_name = "imbalance"

urlpatterns = [path("", ImbalancePage.as_view(), name="page")]
