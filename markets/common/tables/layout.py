"""What a table must look like, and what reading one gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from markets.common.faults import Fault
from markets.common.tables.columns import Column
from markets.common.tables.findings import Findings, ItemisedFindings

PERIOD = "period"


@dataclass(frozen=True)
class Layout:
    """All names are headers.

    No two rows share a `key`. In each `ordered` pair the first is not above the second. `wide`
    names the column whose values may also come as a column per period.
    """

    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    ordered: tuple[tuple[str, str], ...] = ()
    wide: str | None = None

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

    def findings(self) -> Findings:
        """Empty ones, which keep as many faults as the acknowledgement of this table needs."""
        return ItemisedFindings(self.items) if self.items else Findings()
