"""The home page: the panels that the apps put on it, in this order."""

from functools import partial
from typing import Any

from django.utils.translation import gettext

from config.gate_pages import gate_pages
from config.live.desk import live_desk
from guarantees.accounts.views.accounts import requests_panel
from guarantees.cover.views.capacity import guarantee_capacity, overdue_payments
from markets.auctions.views.panels import auction_panel
from markets.balancing.views.contributions import balancing_today
from markets.common import clock
from markets.common.portal.contributions import KeptPanel, PanelSource, rendered
from markets.common.portal.views import PortalView
from markets.continuous.panels import live_orders
from markets.messaging.panels import unread_notices
from markets.registry.panels import suspension
from markets.registry.views.delegations import open_requests
from markets.timetable.panels import next_gates, next_gates_version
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


class Desk(PortalView):
    template_name = "config/desk.html"

    def page(self) -> dict[str, Any]:
        now = clock.now()
        live = live_desk(self.actor, now)
        panels = (rendered(source, self.request, self.actor, now) for source in PANELS)
        return {
            "live": live,
            "panels": [panel for panel in panels if panel],
            "draft_text": gettext("Nominations for %(day)s that you haven't sent: %(count)s."),
        }
