"""What the check will do if nothing changes: a page per day, and the desk's panel."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.portal import columns
from markets.common.portal.contributions import Panel
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import DayView
from markets.timetable.queries import gates_on
from markets.timetable.rules.gates import GateKind
from nominations.queries.explanations import margins_alone_note
from nominations.queries.warnings import Cause, warnings_of
from nominations.services.preview import preview_nominations
from nominations.views.grid_warnings import TONES, Finding

MOST_ON_THE_DESK = 4


class Periods(columns.Column):
    def render(self, record: Finding) -> str:
        return record.periods

    def exported(self, value: list[int]) -> str:
        return " ".join(map(str, value))


class Prose(columns.Fragment):
    css_class = "prose"


class WarningTable(PortalTable):
    title = _("If nothing changes")
    file_name = "nomination-warnings"
    when_empty = _("No open period will be cut, stretched or left to balance.")

    unit = columns.Text(_("Unit"), accessor="alert__unit")
    brp = columns.Choice("BRP", accessor="alert__brp")
    zone = columns.Choice(_("Zone"), accessor="alert__zone")
    cause = columns.Choice(_("Warning"), Cause.choices, TONES, accessor="alert__cause")
    periods = Periods(_("Periods"), accessor="alert__periods", orderable=False)
    largest_mw = columns.Megawatts(_("Largest"), accessor="alert__largest_kw")
    worst_period = columns.Number(_("In period"), accessor="alert__worst_period")
    why = Prose(_("Why"), "nominations/warning_why.html")


class Warnings(DayView):
    template_name = "nominations/warnings.html"

    def page(self) -> dict[str, Any]:
        day = preview_nominations(self.actor, self.day).day
        return {
            "table": WarningTable(map(Finding, warnings_of(day)), self.request),
            "note": day.margins_alone.any() and margins_alone_note(),
        }


def coming_changes(actor: Actor, now: datetime) -> Panel | None:
    """The largest warnings of each day that is open, for an operator with units."""
    if not actor.operator:
        return None
    outcomes = [preview_nominations(actor, day).day for day in _open_days(now)]
    days = []
    for outcome in outcomes:
        if outcome.units:
            alerts = warnings_of(outcome)
            items = [Finding(alert) for alert in alerts[:MOST_ON_THE_DESK]]
            days.append({"day": outcome.timetable.day, "count": len(alerts), "largest": items})
    if not days:
        return None
    note = any(outcome.margins_alone.any() for outcome in outcomes) and margins_alone_note()
    return Panel("nominations/warnings_panel.html", {"days": days, "note": note})


def _open_days(now: datetime) -> Iterator[date]:
    today = flow_day(now)
    for day in (today, today + ONE_DAY):
        gates = [gate for gate in gates_on(day) if gate.kind == GateKind.NOMINATIONS]
        if any((gate.opens_at or now) <= now < gate.at for gate in gates):
            yield day
