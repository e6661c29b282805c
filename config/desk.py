"""The home page: the panels that the apps put on it, in this order."""

from datetime import datetime
from functools import partial
from typing import Any

from django.utils.translation import gettext

from config.gate_pages import gate_pages
from guarantees.accounts.views.accounts import requests_panel
from guarantees.cover.views.capacity import guarantee_capacity, overdue_payments
from markets.auctions.views.panels import auction_panel
from markets.balancing.views.contributions import balancing_today
from markets.common import clock, revisions
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.portal.contributions import KeptPanel, PanelSource, rendered
from markets.common.portal.views import PortalView
from markets.continuous.panels import live_orders
from markets.messaging.panels import unread_notices
from markets.registry.panels import suspension
from markets.registry.views.delegations import open_requests
from markets.timetable.panels import next_gates, next_gates_version
from nominations.queries.forecast import forecast_topics
from nominations.views.findings import findings_panel, findings_version
from settlement.statements.panels import overdue_panel

PANELS: tuple[PanelSource, ...] = (
    suspension,
    overdue_payments,
    overdue_panel,
    KeptPanel(partial(next_gates, gate_pages), next_gates_version),
    KeptPanel(findings_panel, findings_version),
    live_orders,
    auction_panel,
    requests_panel,
    guarantee_capacity,
    balancing_today,
    open_requests,
    unread_notices,
)


def topics_of(actor: Actor, now: datetime) -> list[str]:
    """Those whose revision may change the findings. So may a gate, and a trade on MI-XBID."""
    days = flow_day(now), flow_day(now) + ONE_DAY
    of_days = (topic for day in days for topic in forecast_topics(actor.operator, day))
    return [revisions.SETUP, revisions.STANDING, *dict.fromkeys(of_days)]


class Desk(PortalView):
    template_name = "config/desk.html"

    def page(self) -> dict[str, Any]:
        now = clock.now()
        panels = (rendered(source, self.request, self.actor, now) for source in PANELS)
        return {
            "panels": [panel for panel in panels if panel],
            "draft_text": gettext("Nominations for %(day)s that you haven't sent: %(count)s."),
        }
