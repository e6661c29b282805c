"""What a table must look like, and what reading one gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import Fault
from markets.common.tables.columns import Column
from markets.common.tables.findings import Findings, ItemisedFindings
from markets.common.tables.measures import Measure

DAY, PERIOD, MINUTES = "day", "period", "minutes"


@dataclass(frozen=True)
class Series:
    """Makes a layout a series: its `period` may come as an hour or a time, its MW as MWh.

    `minutes` is the length of a period, perhaps by the day. Where the layout has a column
    `minutes` it is that column's default, and None if the reader can't know it. `of` names the
    column whose values head the columns of a turned table.
    """

    minutes: int | Callable[[date], int] | None = QUARTER_MINUTES
    of: str | None = "unit"


@dataclass(frozen=True)
class Layout:
    """All names are headers.

    No two rows share a `key`. In each `ordered` pair the first is not above the second. `wide`
    names the column whose values may also come as a column per period. `written` names
    what Congrua writes beside these columns: in rows that come back, it is passed over.
    """

    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    ordered: tuple[tuple[str, str], ...] = ()
    wide: str | None = None
    series: Series | None = None
    written: tuple[str, ...] = ()

    @property
    def turned_by(self) -> str:
        """The column whose values may head the others, if there is one."""
        return (self.series.of or "") if self.series and self.wide else ""

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)

    def measures_of(self, column: Column) -> list[Measure]:
        """Only in a series does a row have a length, by which energy becomes power."""
        own = column.measure
        return [m for m in Measure if own and (self.series or m.is_energy == own.is_energy)]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


@dataclass(frozen=True)
class Table:
    """`frame` has the layout's columns and `row`, the number that the sender sees.

    A wide table's period columns run from `wide_from` to `wide_periods`.
    """

    frame: pl.DataFrame
    notes: list[Fault] = field(default_factory=list)
    wide_periods: int | None = None
    present: frozenset[str] = frozenset()
    wide_from: int = 1
    # The item of each row, where the document was `Items`.
    items: Sequence[int] = field(default=(), repr=False)
    # The `minutes` of its rows come from their hours or times, and the sender named no product.
    lengths_implied: bool = False

    def findings(self) -> Findings:
        """Empty ones, which keep as many faults as the acknowledgement of this table needs."""
        return ItemisedFindings(self.items) if self.items else Findings()
