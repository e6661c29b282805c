from django.urls import URLPattern, path

from markets.auctions.views import capacity, grid, offers, outcomes, prices, what_if
from markets.auctions.views.base import SessionView

app_name = "auctions"


def by_session(name: str, view: type[SessionView]) -> list[URLPattern]:
    """The path without a session leads to the likeliest one."""
    return [
        path(f"{name}/<day:day>/", view.as_view(), name=name),
        path(f"{name}/<day:day>/<str:session>/", view.as_view(), name=name),
    ]


urlpatterns = [
    *by_session("grid", grid.GridView),
    *by_session("offers", offers.OffersView),
    *by_session("capacity", capacity.CapacityView),
    *by_session("prices", prices.PricesView),
    *by_session("outcomes", outcomes.OutcomesView),
    path("grid/<day:day>/<str:session>/cells/", grid.CellsView.as_view(), name="cells"),
    path("offers/<day:day>/<str:session>/revoke/", offers.RevokeView.as_view(), name="revoke"),
    path("predefined/", offers.PredefinedView.as_view(), name="predefined"),
    path("predefined/revoke/", offers.RevokeView.as_view(), name="revoke_predefined"),
    path("volumes/<day:day>/<str:session>/", prices.VolumesView.as_view(), name="volumes"),
    path("flows/<day:day>/<str:session>/", prices.FlowsView.as_view(), name="flows"),
    path("what-if/<day:day>/<str:session>/", what_if.WhatIfView.as_view(), name="what_if"),
    path("statement/<day:day>/", outcomes.StatementView.as_view(), name="statement"),
]
