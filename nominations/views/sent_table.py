"""What stands nominated, as a table to read. A span of days shows it in the grid's place."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.portal import columns
from markets.common.portal.series import SeriesTable
from markets.common.quantities import EMPTY, to_mw
from markets.timetable.queries import rulebook_on
from nominations.queries.standing import standing_nominations


class SentTable(SeriesTable):
    title = _("Nominations, MW")
    file_name = "nominations"

    unit = columns.Text(_("Unit"))
    zone = columns.Choice(_("Zone"))

    def __init__(self, actor: Actor, day: date, request: HttpRequest) -> None:
        rows = (
            {"unit": each.unit, "zone": each.zone, "series_kw": each.nomination_kw}
            for each in standing_nominations(actor, day)
        )
        super().__init__(rows, request, day, rulebook_on(day).rules.nominations.minutes)

    def file_header(self) -> Sequence[str]:
        """As the grid's own file, which uploads again."""
        return [name for name in super().file_header() if name != "zone"]

    def file_row(self, record: Any) -> Sequence[object]:
        values = (None if kw == EMPTY else to_mw(kw) for kw in self.series(record))
        return [self.day, record["unit"], *values]
