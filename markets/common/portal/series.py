"""A table whose rows each end in a day's series, a column per period."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.http import HttpRequest

from markets.common.calendar import QUARTER_MINUTES, period_labels
from markets.common.portal.tables import PortalTable
from markets.common.quantities import to_mw


class SeriesTable(PortalTable):
    """Rows are mappings with `series_kw`. `common/series.html` shows it, with `series.css`.

    The periods aren't columns of their own, which take far longer to render.
    """

    def __init__(
        self, rows: Iterable[Any], request: HttpRequest, day: date, minutes: int = QUARTER_MINUTES
    ) -> None:
        super().__init__(rows, request)
        self.day = day
        self.clock_times = period_labels(day, minutes)

    def series(self, record: Any) -> list[int]:
        return record["series_kw"].tolist()

    def file_header(self) -> Sequence[str]:
        periods = range(1, len(self.clock_times) + 1)
        return ["day", *super().file_header(), *map(str, periods)]

    def file_row(self, record: Any) -> Sequence[object]:
        return [self.day, *super().file_row(record), *map(to_mw, self.series(record))]
