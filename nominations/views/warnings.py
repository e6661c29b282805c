"""What the check will do if nothing changes: a page per day, unit by unit."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from nominations.queries.explanations import margins_alone_note
from nominations.queries.warnings import Cause, warnings_of
from nominations.services.preview import preview_nominations
from nominations.views.findings import FIRST_ON_THE_DESK, findings_panel
from nominations.views.grid_warnings import TONES, Finding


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


class Warnings(DaysView):
    title = _("Warnings")
    template_name = "nominations/warnings.html"

    def page(self) -> dict[str, Any]:
        day = preview_nominations(self.actor, self.day).day
        return {
            "table": WarningTable(map(Finding, warnings_of(day)), self.request),
            "note": day.margins_alone.any() and margins_alone_note(),
        }


# The names of release 0.1.0 for the desk's panel.
coming_changes, MOST_ON_THE_DESK = findings_panel, FIRST_ON_THE_DESK
