"""The page of Terna's limits on the links."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.joining import Sheet
from markets.common.portal.series import SeriesTable
from markets.common.portal.spans import DaysView
from markets.common.portal.views import UploadView
from markets.registry.queries.links import LIMITS_HEADER, limit_rows, limits_by_direction
from markets.registry.services.links import LINK_LIMIT_TABLE


class LinkLimitsTable(SeriesTable):
    title = _("Limits in force, MW")
    file_name = "link-limits"
    when_empty = _("No link has a limit on this day, so no power can flow between the zones.")

    from_zone = columns.Choice(_("From zone"))
    to_zone = columns.Choice(_("To zone"))

    def sheet(self) -> Sheet:
        """In the form that the upload takes."""
        return LIMITS_HEADER, self._rows()

    def _rows(self) -> Iterator[Sequence[object]]:
        for row in self.data:
            yield from limit_rows(self.day, row["from_zone"], row["to_zone"], row["series_kw"])


class LinkLimitsView(DaysView, UploadView):
    title = _("Link limits")
    takes = LINK_LIMIT_TABLE
    template_name = "registry/link_limits.html"

    def page(self) -> dict[str, Any]:
        rows = (
            {"from_zone": each.from_zone, "to_zone": each.to_zone, "series_kw": each.limit_kw}
            for each in limits_by_direction(self.day)
            if each.limit_kw.any()
        )
        return {"table": LinkLimitsTable(rows, self.request, self.day)}
