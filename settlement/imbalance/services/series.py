"""What readings and prices share: a series per code and day, in which a later value prevails."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from markets.common.bulk import insert_rows
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.kinds import Receipt, Sending
from markets.common.quantities import EMPTY, to_decimal
from markets.common.series import Cells, by_day, refuse_repeats, stack
from markets.common.tables import Findings, Table, check_periods
from markets.registry.queries.fleet import narrowed

SETTLED_LATER = Fault(
    "settled_later", gettext_noop("The imbalance of these days is being settled in the background.")
)


@dataclass(frozen=True)
class SeriesStore:
    """`code` and `values` each name a field of the model, and a column of the table's frame."""

    model: Any
    code: str
    values: str
    decimals: int

    def days(
        self, sending: Sending, table: Table, findings: Findings
    ) -> Iterator[tuple[date, pl.DataFrame]]:
        for day, rows in by_day(table.frame, sending.day, findings):
            check_periods(
                rows,
                findings,
                day=day,
                minutes=QUARTER_MINUTES,
                series_key=[self.code],
                wide_periods=table.wide_periods,
                wide_from=table.wide_from,
            )
            refuse_repeats(rows, [self.code, "period"], findings)
            yield day, rows

    def store(self, sending: Sending, day: date, rows: pl.DataFrame, receipt: Receipt) -> list[str]:
        """Returns the codes that have a new version."""
        cells = Cells.of(rows, self.code)
        versions = narrowed(self.model.objects.current().filter(day=day), self.code, cells.codes)
        standing = list(versions.values_list("id", self.code, self.values, "is_invented"))
        before = stack(cells.codes, (row[1:3] for row in standing), period_count(day))
        after, kept = before.copy(), before != EMPTY
        after[cells.at], kept[cells.at] = cells.values(self.values), False

        was_invented = np.isin(cells.codes, [code for _, code, _, invented in standing if invented])
        is_invented = (was_invented & kept.any(axis=1)) | sending.options.get("invented", False)
        changed = np.flatnonzero((after != before).any(axis=1) | (is_invented != was_invented))
        codes = {cells.codes[row] for row in changed}
        self.model.objects.supersede((pk for pk, code, *_ in standing if code in codes), sending.at)
        insert_rows(
            self.model,
            (self.code, self.values, "is_invented"),
            ((cells.codes[row], after[row], bool(is_invented[row])) for row in changed),
            day=day,
            submission=sending.submission.pk,
            received_at=sending.at,
        )
        receipt.stored += rows.height
        receipt.unchanged = (receipt.unchanged or 0) + int((after == before)[cells.at].sum())
        return sorted(codes)

    def lines(self, versions: Iterable[Any]) -> Iterator[Sequence[object]]:
        for version in versions:
            code = version.serializable_value(self.code)
            for period, value in enumerate(getattr(version, self.values).tolist(), 1):
                if value != EMPTY:
                    yield version.day, code, period, to_decimal(value, self.decimals)
