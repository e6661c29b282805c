"""The page of commercial positions."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import columns
from markets.common.portal.series import SeriesTable
from markets.common.portal.spans import DaysView
from markets.positions.queries import positions_of
from markets.positions.views.energy import energy_mwh
from markets.timetable.queries import rulebook_on


class PositionTable(SeriesTable):
    title = _("Positions, MW")
    file_name = "positions"
    when_empty = _("You have no portfolio on this day.")

    portfolio = columns.Text(_("Portfolio"))
    zone = columns.Choice(_("Zone"))
    holder = columns.Choice(_("Holder"))
    net_mwh = columns.Number(_("Net"), "MWh")


class PositionsView(DaysView):
    title = _("Positions")
    template_name = "positions/day.html"

    def page(self) -> dict[str, Any]:
        # No product is shorter than the periods that the day is nominated in.
        minutes = rulebook_on(self.day).rules.nominations.minutes
        rows = [
            {
                "portfolio": portfolio.code,
                "zone": portfolio.zone,
                "holder": portfolio.holder,
                "net_mwh": energy_mwh(position_kw, QUARTER_MINUTES),
                "series_kw": position_kw[:: minutes // QUARTER_MINUTES],
            }
            for portfolio, position_kw in positions_of(self.actor, self.day)
        ]
        return {"table": PositionTable(rows, self.request, self.day, minutes)}
