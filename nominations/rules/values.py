"""What the congruity check reads and what it answers. Positive power injects."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from markets.common.quantities import Flags, Integers


class Origin(IntEnum):
    """Where the value that a check starts from comes from."""

    EXPLICIT = 0
    IMPLICIT = 1
    NONE = 2
    POSITION = 3


def _no_flags(count: int = 0) -> Flags:
    return np.zeros(count, dtype=np.bool_)


@dataclass(frozen=True)
class Units:
    """One entry per unit, in any order. Priority 1 is dispatched first."""

    code: Sequence[str]
    brp: Sequence[str]
    zone: Sequence[str]
    type: Sequence[str]
    side: Sequence[str]
    portfolio: Sequence[str]
    separate_bsp: Flags
    priority: Integers
    # Left out, no portfolio is commercial, and Terna has named no balance unit.
    is_commercial: Flags = field(default_factory=_no_flags)
    is_balance_unit: Flags = field(default_factory=_no_flags)

    def __post_init__(self) -> None:
        for name in ("is_commercial", "is_balance_unit"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, _no_flags(len(self.code)))


@dataclass(frozen=True)
class Inputs:
    """Dense [units, periods] arrays.

    A position is the unit's share, negative for a sale. A nomination is `EMPTY` where none is
    registered. `registered_at` counts microseconds since the epoch; only "latest-first" reads it.
    """

    position_kw: Integers
    nomination_kw: Integers
    min_kw: Integers
    max_kw: Integers
    registered_at: Integers | None = None

    def of(self, units: Integers) -> "Inputs":
        """The rows of these units, in this order."""
        return Inputs(
            self.position_kw[units],
            self.nomination_kw[units],
            self.min_kw[units],
            self.max_kw[units],
            None if self.registered_at is None else self.registered_at[units],
        )


class Group(NamedTuple):
    """Units whose nominations are held to one net sale."""

    brp: str
    zone: str
    balance_unit: str


@dataclass(frozen=True)
class Outcome:
    """Every step's result as [units, periods]; net sale and balance as [groups, periods].

    `groups` is sorted, and `group_of` gives each unit's index in it, or -1 outside any group.
    """

    origin: Integers
    start_kw: Integers
    within_margins_kw: Integers
    within_position_kw: Integers
    final_kw: Integers
    group_of: Integers
    groups: list[Group]
    net_sale_kw: Integers
    balance_kw: Integers

    def in_column(self, column: int) -> "Outcome":
        """Of one of its periods."""
        series = {name: each for name, each in vars(self).items() if name not in _TIMELESS}
        return replace(self, **{name: each[:, [column]] for name, each in series.items()})


_TIMELESS = ("group_of", "groups")
