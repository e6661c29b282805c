"""Positions by zone: what each session added, what is nominated, and the difference."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.series import SeriesTable
from markets.common.portal.spans import DaysView
from markets.registry.models.units import SIDES
from markets.timetable.queries import rulebook_on
from nominations.queries.zones import DIFFERENCE, NET_SALE, NOMINATED, zone_lines

SUMS = {NET_SALE: _("Net sale"), NOMINATED: _("Nominated"), DIFFERENCE: _("Difference")}


class Line(columns.Column):
    """It stays in view, so it names its zone too."""

    def render(self, record: dict[str, Any]) -> str:
        return f"{record['zone']} · {SUMS.get(record['line'], record['line'])}"


class ZoneTable(SeriesTable):
    title = _("By zone, MW")
    file_name = "zone-positions"
    when_empty = _("You have neither traded nor nominated for this day.")
    rows_per_page = 150

    line = Line(_("Item"), orderable=False)
    brp = columns.Choice("BRP", orderable=False)
    zone = columns.Choice(_("Zone"), visible=False)
    side = columns.Choice(_("Side"), SIDES, orderable=False)
    net_mwh = columns.Number(_("Net"), "MWh", orderable=False)


class ZonePositions(DaysView):
    title = _("Positions by zone")
    template_name = "nominations/zones.html"

    def page(self) -> dict[str, Any]:
        lines = zone_lines(self.actor, self.day, self.request.GET.get("brp", ""))
        rows = [each._asdict() | {"net_mwh": each.net_mwh} for each in lines]
        minutes = rulebook_on(self.day).rules.nominations.minutes
        return {"table": ZoneTable(rows, self.request, self.day, minutes)}
