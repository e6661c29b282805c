from django.urls import path

from markets.messaging.webhooks import views

app_name = "webhooks"

urlpatterns = [
    path("", views.Webhooks.as_view(), name="webhooks"),
    path("<int:pk>/test/", views.SendTest.as_view(), name="test"),
    path("<int:pk>/remove/", views.Remove.as_view(), name="remove"),
]
