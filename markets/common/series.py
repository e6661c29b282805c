"""From a table's rows, one per period, to day series, one row of an array per code."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from markets.common.faults import gettext_noop
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.common.tables import Findings

# A document can't make the server load the registry of more days than this.
MAX_DAYS = 62


def by_day(
    frame: pl.DataFrame, day: date | None, findings: Findings
) -> Iterator[tuple[date, pl.DataFrame]]:
    """Splits the rows by their `day`. A day named beside the table fills it in, and must agree."""
    if day is not None:
        findings.add_rows(
            frame.filter(pl.col("day") != day),
            "other_day",
            gettext_noop("The row is for %(day)s, but the table was sent for %(chosen)s."),
            "day",
            chosen=day.isoformat(),
        )
        yield day, frame.filter(pl.col("day").fill_null(day) == day)
        return
    findings.add_rows(
        frame.filter(pl.col("day").is_null()),
        "missing_day",
        gettext_noop("The row has no flow day, and none was chosen for the table."),
        "day",
    )
    days = sorted(frame["day"].drop_nulls().unique())
    if len(days) > MAX_DAYS:
        findings.add_rows(
            findings.once(frame.filter(pl.col("day") >= days[MAX_DAYS])),
            "too_many_days",
            gettext_noop("A table holds %(limit)s flow days at most."),
            "day",
            limit=MAX_DAYS,
        )
        return
    for each in days:
        yield each, frame.filter(pl.col("day") == each)


def refuse_repeats(frame: pl.DataFrame, key: Sequence[str], findings: Findings) -> None:
    """For rows that name one cell only once their defaults are filled in."""
    if frame.n_unique(key) == frame.height:
        return
    findings.add_rows(
        frame.sort("row", maintain_order=True)
        .with_columns(first=pl.col("row").min().over(key))
        .filter(~pl.struct(key).is_first_distinct()),
        "duplicate",
        gettext_noop("Period %(period)s is already given in row %(first)s."),
        "period",
    )


@dataclass(frozen=True)
class Cells:
    """Where each row of a frame lies in an array of codes by periods."""

    frame: pl.DataFrame
    codes: list[str]
    at: tuple[NDArray[np.intp], NDArray[np.intp]]

    @classmethod
    def of(cls, frame: pl.DataFrame, code_column: str) -> Self:
        rank = frame[code_column].rank("dense").to_numpy().astype(np.intp)
        period = frame["period"].to_numpy().astype(np.intp)
        return cls(frame, frame[code_column].unique().sort().to_list(), (rank - 1, period - 1))

    def values(self, column: str) -> Integers:
        values = self.frame[column]
        return (values.fill_null(EMPTY) if values.has_nulls() else values).to_numpy()


def stack(codes: Sequence[str], rows: Iterable[tuple[str, Integers]], *shape: int) -> Integers:
    """One array for these codes from stored rows, empty for a code that has none."""
    index = {code: position for position, code in enumerate(codes)}
    stacked = empty_series(len(codes), *shape)
    for code, series in rows:
        if code in index:
            stacked[index[code]] = series
    return stacked
