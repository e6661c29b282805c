"""Collects faults, so that a sender hears of all of them at once."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import cache

import polars as pl

from markets.common.faults import FAULTS_IN_FULL, Fault, Refused, gettext_noop
from markets.common.tables.cells import ROW, shown
from markets.common.tables.spelling import nearest


class Findings:
    """Keeps the faults of the first rows in full, and counts the rest."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []
        self.total = 0

    def __bool__(self) -> bool:
        return self.total > 0

    @property
    def faults(self) -> list[Fault]:
        return sorted(self._faults, key=lambda fault: fault.row or 0)[:FAULTS_IN_FULL]

    def add(self, fault: Fault) -> None:
        self.extend([fault], 1)

    def extend(self, first: Iterable[Fault], total: int) -> None:
        """Adds `total` faults, of which only the first are given."""
        self._faults.extend(first)
        self.total += total
        if len(self._faults) > 2 * FAULTS_IN_FULL:
            self._faults = self.faults

    def add_rows(
        self,
        frame: pl.DataFrame,
        code: str,
        message: str,
        column: str | None = None,
        **facts: object,
    ) -> None:
        """A fault per row. The message's facts come from `facts`, or else from the row."""
        if frame.is_empty():
            return
        names = re.findall(r"%\((\w+)\)", message)
        faults = []
        for row in self.first_rows(frame).iter_rows(named=True):
            known = row | facts
            stated = {name: _fact(known[name]) for name in (*names, *facts)}
            faults.append(Fault(code, message, stated, row[ROW], column))
        self.extend(faults, frame.height)

    def add_unknown(
        self, frame: pl.DataFrame, column: str, known: Collection[str], code: str = "unknown_code"
    ) -> None:
        """A fault per unknown value. `known` is offered as a hint: pass what the sender may see."""
        names = sorted(map(str, known))
        if set(frame[column].unique().to_list()) <= {None, *names}:
            return
        is_known = pl.col(column).cast(pl.String).is_in(pl.Series(names, dtype=pl.String).implode())
        unknown = frame.select(column, ROW).drop_nulls(column).filter(~is_known)
        distinct = self.once(unknown.sort(ROW, maintain_order=True), per=column)
        hint_for = cache(lambda value: nearest(value, names))
        faults = []
        for value, row in self.first_rows(distinct).iter_rows():
            message = gettext_noop("“%(value)s” is unknown.")
            facts = {"value": shown(str(value))}
            if near := hint_for(str(value)):
                message = gettext_noop("“%(value)s” is unknown. Did you mean %(nearest)s?")
                facts["nearest"] = near
            faults.append(Fault(code, message, facts, row, column))
        self.extend(faults, distinct.height)

    def first_rows(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows whose faults can be among those shown in full."""
        return frame.sort(ROW, maintain_order=True).head(FAULTS_IN_FULL)

    def once(self, frame: pl.DataFrame, per: str | None = None) -> pl.DataFrame:
        """Of rows that share a fault, the one to report it on: the first, or each value's first."""
        return frame.unique(per, keep="first", maintain_order=True) if per else frame.head(1)

    def raise_if_any(self) -> None:
        if self:
            raise Refused(self.faults, self.total)


class ItemisedFindings(Findings):
    """Keeps every fault, since a partial acknowledgement owes an outcome to each item.

    `items` has the item of each row. Without it, each row is one.
    """

    def __init__(self, items: Sequence[int] = ()) -> None:
        super().__init__()
        self.items = items

    @property
    def faults(self) -> list[Fault]:
        return sorted(self._faults, key=lambda fault: fault.row or 0)

    def extend(self, first: Iterable[Fault], total: int) -> None:
        self._faults.extend(first)
        self.total += total

    def first_rows(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.sort(ROW, maintain_order=True)

    def once(self, frame: pl.DataFrame, per: str | None = None) -> pl.DataFrame:
        if not self.items or frame.is_empty():
            return frame
        return frame.filter(pl.Series(self.items).gather(frame[ROW] - 1).is_first_distinct())


def _fact(value: object) -> str | int:
    if isinstance(value, int):
        return value
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
