from django.urls import path

from markets.positions.views import positions, trades

app_name = "positions"

urlpatterns = [
    path("<day:day>/", positions.PositionsView.as_view(), name="day"),
    path("<day:day>/trades/", trades.TradesView.as_view(), name="trades"),
    path("<day:day>/trades/periods/", trades.TradedPeriodsView.as_view(), name="traded_periods"),
    path("<day:day>/trades/<int:pk>/", trades.TradeView.as_view(), name="trade"),
]
