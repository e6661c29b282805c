"""Collects faults, so that a sender hears of all of them at once."""

import re
from collections.abc import Collection, Iterable
from datetime import date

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
        names = re.findall(r"%\((\w+)\)", message)
        faults = []
        for row in first_rows(frame).iter_rows(named=True):
            known = row | facts
            stated = {name: _fact(known[name]) for name in (*names, *facts)}
            faults.append(Fault(code, message, stated, row[ROW], column))
        self.extend(faults, frame.height)

    def add_unknown(
        self, frame: pl.DataFrame, column: str, known: Collection[str], code: str = "unknown_code"
    ) -> None:
        """A fault per unknown value. `known` is offered as a hint: pass what the sender may see."""
        names = sorted(map(str, known))
        is_known = pl.col(column).cast(pl.String).is_in(pl.Series(names, dtype=pl.String).implode())
        unknown = frame.select(column, ROW).drop_nulls(column).filter(~is_known)
        distinct = unknown.group_by(column, maintain_order=True).agg(pl.col(ROW).min())
        faults = []
        for value, row in first_rows(distinct).iter_rows():
            message = gettext_noop("“%(value)s” is unknown.")
            facts = {"value": shown(str(value))}
            if near := nearest(str(value), names):
                message = gettext_noop("“%(value)s” is unknown. Did you mean %(nearest)s?")
                facts["nearest"] = near
            faults.append(Fault(code, message, facts, row, column))
        self.extend(faults, distinct.height)

    def raise_if_any(self) -> None:
        if self:
            raise Refused(self.faults, self.total)


def first_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """The rows whose faults can be among those shown in full."""
    return frame.sort(ROW, maintain_order=True).head(FAULTS_IN_FULL)


def _fact(value: object) -> str | int:
    if isinstance(value, int):
        return value
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
