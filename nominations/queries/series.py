"""A day's outcome as rows: one per unit, and one per balance that arises."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers
from nominations.queries.explanations import BALANCE, ORIGIN_NAMES, Step, explain, explain_balance
from nominations.queries.outcome import DayOutcome


class Change(NamedTuple):
    period: int
    steps: list[Step]


@dataclass(frozen=True)
class Series:
    """Its arrays hold a value per period of the day, `EMPTY` where there is no result."""

    day: DayOutcome = field(repr=False)
    index: int
    brp: str
    zone: str
    unit: str
    type: str

    @property
    def key(self) -> str:
        """Names the row in a URL."""
        return self.unit

    @property
    def checked(self) -> Flags:
        return self.day.checked[self.index]

    @property
    def changed(self) -> Flags:
        return self.day.changed[self.index]

    @property
    def changed_count(self) -> int:
        return int(np.count_nonzero(self.changed))

    @property
    def is_changed(self) -> bool:
        return bool(self.changed.any())

    @property
    def final_kw(self) -> Integers:
        return self._of(self.day.outcome.final_kw)

    @property
    def changes(self) -> list[Change]:
        periods = (np.flatnonzero(self.changed) + 1).tolist()
        return [Change(period, self.steps(period)) for period in periods]

    def steps(self, period: int) -> list[Step]:
        return explain(self.day, self.index, period - 1)

    def _of(self, values: Integers) -> Integers:
        return np.where(self.checked, values[self.index], EMPTY)


class UnitSeries(Series):
    @property
    def position_kw(self) -> Integers:
        return self._of(self.day.inputs.position_kw)

    @property
    def nomination_kw(self) -> Integers:
        return self._of(self.day.inputs.nomination_kw)

    @property
    def min_kw(self) -> Integers:
        return self._of(self.day.inputs.min_kw)

    @property
    def max_kw(self) -> Integers:
        return self._of(self.day.inputs.max_kw)

    @property
    def start_kw(self) -> Integers:
        return self._of(self.day.outcome.start_kw)

    @property
    def origin(self) -> list[str | None]:
        return [ORIGIN_NAMES.get(value) for value in self._of(self.day.outcome.origin).tolist()]

    @property
    def margins_alone(self) -> bool:
        return bool(self.day.margins_alone[self.index])


class BalanceSeries(Series):
    """A balance nomination, or where the portfolio is the group, its imbalance."""

    @property
    def key(self) -> str:
        return f"{self.brp}/{self.zone}/{self.unit}"

    @property
    def checked(self) -> Flags:
        return np.array([basis is not None for basis in self.day.basis])

    @property
    def changed(self) -> Flags:
        return self.day.outcome.balance_kw[self.index] != 0

    @property
    def final_kw(self) -> Integers:
        return self._of(self.day.outcome.balance_kw)

    @property
    def net_sale_kw(self) -> Integers:
        return self._of(self.day.outcome.net_sale_kw)

    @property
    def group_final_kw(self) -> Integers:
        return self._of(self.day.outcome.net_sale_kw - self.day.outcome.balance_kw)

    def steps(self, period: int) -> list[Step]:
        return [explain_balance(self.day, self.index, period - 1)]


def unit_series(day: DayOutcome) -> list[UnitSeries]:
    """Of the units that have a result."""
    has_result = np.asarray(day.checked.any(axis=1)).tolist()
    return [
        UnitSeries(day, row, unit.brp, unit.zone, unit.code, unit.type)
        for row, unit in enumerate(day.units)
        if has_result[row]
    ]


def balance_series(day: DayOutcome) -> list[BalanceSeries]:
    """Of the groups whose balance isn't zero throughout."""
    groups = day.outcome.groups
    return [
        BalanceSeries(day, index, *groups[index], BALANCE)
        for index in np.flatnonzero(day.outcome.balance_kw.any(axis=1)).tolist()
    ]
