from django.urls import path

from markets.positions.api import views

urlpatterns = [
    path("positions/", views.Positions.as_view(), name="positions"),
    path("prices/", views.ZonalPrices.as_view(), name="prices"),
    path("trades/", views.Trades.as_view(), name="trades"),
]
