"""What the earlier sessions have left of each link for this one."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.auctions.queries.capacity import LinkCapacity, link_capacities
from markets.auctions.views.base import SessionDaysView, clock_times
from markets.auctions.views.prices import FULL
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable


class CapacityTable(PortalTable):
    title = _("Capacity by quarter-hour")
    file_name = "link-capacities"
    when_empty = _("No link has a limit for this session, so no power can flow between the zones.")
    rows_per_page = 100

    from_zone = columns.Choice(_("From zone"))
    to_zone = columns.Choice(_("To zone"))
    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), order_by="period")
    limit_mw = columns.Megawatts(_("Limit"))
    flow_mw = columns.Megawatts(_("Earlier flow"))
    left_mw = columns.Megawatts(_("Capacity left"))
    full = columns.Choice(_("Link"), FULL, {"yes": "warn"})


class CapacityView(SessionDaysView):
    title = _("Link capacity")
    template_name = "auctions/capacity.html"
    prefers_open = True

    def page(self) -> dict[str, Any]:
        times = clock_times(self.day, QUARTER_MINUTES)
        rows = (
            {"from_zone": link.from_zone, "to_zone": link.to_zone}
            | {"period": quarter, "starts_at": times[quarter - 1]}
            | {"limit_mw": limit_kw, "flow_mw": flow_kw, "left_mw": left_kw}
            | {"full": "no" if left_kw else "yes"}
            for link in link_capacities(self.auction)
            for quarter, (limit_kw, flow_kw, left_kw) in _by_quarter(link)
            if quarter in self.auction.gate.quarters and (limit_kw or flow_kw)
        )
        return {"table": CapacityTable(rows, self.request)}


def _by_quarter(link: LinkCapacity) -> Iterator[tuple[int, tuple[int, int, int]]]:
    figures_kw = link.limit_kw.tolist(), link.flow_kw.tolist(), link.left_kw.tolist()
    return enumerate(zip(*figures_kw, strict=True), 1)
