from django.urls import path

from markets.balancing.views import offers, results, statement, terna, totals

app_name = "balancing"

urlpatterns = [
    path("offers/<day:day>/", offers.OffersPage.as_view(), name="offers"),
    path("offers/<day:day>/<slug:market>/", offers.OffersPage.as_view(), name="market-offers"),
    path("offers/<day:day>/<slug:market>/cells/", offers.CellsView.as_view(), name="cells"),
    path("results/<day:day>/", results.ResultsPage.as_view(), name="results"),
    path("programmes/<day:day>/", statement.ProgrammesPage.as_view(), name="programmes"),
    path("statement/<day:day>/", statement.StatementPage.as_view(), name="statement"),
    path("commands/<int:pk>/message/", statement.MessageFile.as_view(), name="message"),
    path("commands/<int:pk>/withdraw/", terna.WithdrawCommand.as_view(), name="withdraw-command"),
    path("totals/<day:day>/", totals.TotalsPage.as_view(), name="totals"),
    path("totals/<day:day>/<slug:market>/", totals.TotalsPage.as_view(), name="market-totals"),
    path("terna/<day:day>/", terna.SessionsPage.as_view(), name="terna"),
    path("terna/<day:day>/<slug:kind>/", terna.TablePage.as_view(), name="terna-table"),
]
