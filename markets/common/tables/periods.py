"""Holds a table's periods against the day that they belong to."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from markets.common.calendar import period_count
from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import ROW
from markets.common.tables.findings import Findings
from markets.common.tables.layout import MINUTES, PERIOD

_ORDINARY_DAY_MINUTES = 24 * 60
_WRONG_COUNT = gettext_noop(
    "%(given)s values for %(day)s, which has %(count)s periods because the clocks change."
)
_NO_SUCH_PERIOD = gettext_noop("%(day)s has no period %(period)s: its last is %(count)s.")


def check_periods(
    table_frame: pl.DataFrame,
    findings: Findings,
    *,
    day: date,
    minutes: int,
    series_key: Sequence[str],
    wide_periods: int | None = None,
    wide_from: int = 1,
) -> None:
    """Finds periods that the day lacks, and series made for a day on which no clock changes."""
    count = period_count(day, minutes)
    ordinary = _ORDINARY_DAY_MINUTES // minutes
    facts: dict[str, str | int] = {"day": day.isoformat(), "count": count}
    period = pl.col(PERIOD)
    if count != ordinary and (wide_from, wide_periods) == (1, ordinary):
        findings.add(Fault("wrong_period_count", _WRONG_COUNT, facts | {"given": ordinary}))
        return
    if count != ordinary:
        whole = (period.min() == 1) & (period.max() == ordinary) & (period.n_unique() == ordinary)
        if series_key:
            whole = whole.over(series_key)
        last_rows = table_frame.filter(whole & (period == ordinary))
        findings.add_rows(
            last_rows, "wrong_period_count", _WRONG_COUNT, PERIOD, given=ordinary, **facts
        )
        table_frame = table_frame.filter(~whole)
    lacking = table_frame.select(ROW, PERIOD).filter(~period.is_between(1, count))
    findings.add_rows(lacking, "no_such_period", _NO_SUCH_PERIOD, PERIOD, **facts)


def split_periods(rows: pl.DataFrame, minutes: int) -> pl.DataFrame:
    """A row for each period of `minutes` within a longer one, whose values hold for them all."""
    parts = pl.col(MINUTES) // minutes
    within = pl.int_ranges((pl.col(PERIOD) - 1) * parts + 1, pl.col(PERIOD) * parts + 1)
    is_longer = (parts > 1) & pl.col(PERIOD).is_not_null()
    return rows.with_columns(
        pl.when(is_longer).then(within).otherwise(pl.concat_list(PERIOD)).alias(PERIOD),
        pl.when(is_longer).then(minutes).otherwise(MINUTES).alias(MINUTES),
    ).explode(PERIOD)
