"""Capacity as it stands, week by week and over time, and the desk's panel."""

from datetime import datetime
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404

from guarantees.cover.models import Guarantee, Share
from guarantees.cover.queries import own
from guarantees.cover.queries.dues import due_eur
from guarantees.cover.queries.forecast import Shortage, forecasts_of, shortages_in, shortages_of
from guarantees.cover.rules.weeks import settled_by, sunday_of
from guarantees.cover.views import tables
from guarantees.cover.views.forecast import forecast_section
from markets.common import clock
from markets.common.actors import Actor
from markets.common.calendar import flow_day, monday_of
from markets.common.portal.contributions import Panel
from markets.common.portal.views import PortalView

OVERDUE_ON_THE_DESK = 3


class OverviewView(PortalView):
    template_name = "cover/overview.html"

    def page(self) -> dict[str, Any]:
        now = clock.now()
        standings, today = own.standings_of(self.actor, now), flow_day(now)
        forecasts = forecasts_of(self.actor, standings, today)
        context = _standing(self.actor, standings, shortages_in(forecasts), now)
        context |= forecast_section(self.actor, standings, today, self.request.GET, forecasts)
        weeks = [week for standing in standings for week in standing.weeks]
        weeks.sort(key=lambda week: week.monday)
        return context | {"table": tables.WeekTable(weeks, self.request)}


class WeekView(PortalView):
    template_name = "cover/week.html"
    section = "cover:overview"

    def page(self) -> dict[str, Any]:
        if self.kwargs["share"] not in Share.values:
            raise Http404
        share, monday = Share(self.kwargs["share"]), monday_of(self.kwargs["week"])
        lines = own.lines_of(self.actor, share, monday)
        payments = own.payments_of(self.actor).filter(share=share, monday=monday)
        has_ended = sunday_of(monday) < clock.today()
        return {
            "share_label": share.label,
            "monday": monday,
            "settled_by": settled_by(monday),
            "balance_eur": own.balance_eur(lines),
            "due_eur": due_eur(self.actor.operator, share, monday) if has_ended else None,
            "table": tables.LineTable(lines, self.request),
            "payments": tables.PaymentTable(list(payments), self.request, prefix="payments"),
        }


class HistoryView(PortalView):
    template_name = "cover/history.html"

    def page(self) -> dict[str, Any]:
        requests = list(own.adjustment_requests_of(self.actor))
        return {
            "table": tables.HistoryTable(own.recalculations_of(self.actor), self.request),
            "requests": tables.RequestTable(requests, self.request, prefix="requests"),
            "adjustments": tables.AdjustmentTable(
                own.adjustments_of(self.actor), self.request, prefix="adjustments"
            ),
        }


class RecalculationView(PortalView):
    template_name = "cover/recalculation.html"
    section = "cover:history"

    def page(self) -> dict[str, Any]:
        row = get_object_or_404(own.recalculations_of(self.actor), pk=self.kwargs["pk"])
        return {"row": row, "table": tables.WeekTable(row.weeks, self.request, exclude=["share"])}


def guarantee_capacity(actor: Actor, now: datetime) -> Panel | None:
    """The desk's panel."""
    if not actor.operator or not own.has_history(actor):
        return None
    standings = own.standings_of(actor, now)
    shortages = shortages_of(actor, standings, flow_day(now))
    return Panel("cover/panel.html", _standing(actor, standings, shortages, now))


def overdue_payments(actor: Actor, now: datetime) -> Panel | None:
    """For the top of the desk: what can get the operator suspended."""
    if not actor.operator:
        return None
    requests = own.open_adjustment_requests(actor)
    return Panel("cover/overdue.html", {"requests": requests}) if requests else None


def _standing(
    actor: Actor, standings: list[own.Standing], shortages: list[Shortage], now: datetime
) -> dict[str, Any]:
    return {
        "standings": standings,
        "shortages": shortages,
        "requests": own.open_adjustment_requests(actor),
        "awaits_review": bool(own.guarantees_in(actor, Guarantee.Status.DECLARED)),
        "expiring": own.expiring_sureties(actor, now),
        "now": now,
    }
