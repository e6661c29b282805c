from django.urls import path

from settlement.imbalance.api import views

urlpatterns = [
    path("meter-readings/", views.Readings.as_view(), name="meter-readings"),
    path("imbalance-prices/", views.Prices.as_view(), name="imbalance-prices"),
    path("imbalances/", views.Imbalances.as_view(), name="imbalances"),
]
