"""What an auction clears, and what comes of it, as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import numpy as np

from markets.common.quantities import EMPTY, PRICE_DECIMALS, Flags, Integers
from markets.common.solving import Fallback, SolverFailed
from markets.timetable.rules.parameters import Ties

MICRO = 10**PRICE_DECIMALS
RATIO_DECIMALS = 6
WHOLE_RATIO = 10**RATIO_DECIMALS

# The time that GME's 2024 consultation gives the algorithm.
TIME_LIMIT_SECONDS = 1800.0

# From a zone to a zone: kW for each of the book's periods. A missing direction carries nothing.
Limits: TypeAlias = Mapping[tuple[str, str], Integers]


@dataclass(frozen=True)
class PriceLimits:
    floor_micro_eur: int
    cap_micro_eur: int


DAY_AHEAD_PRICE_LIMITS = PriceLimits(-500 * MICRO, 4000 * MICRO)


@dataclass(frozen=True, eq=False)
class Book:
    """A row for each simple offer, and for each period of a block, in any order."""

    # Every zone that gets a price, those that only links name included.
    zones: tuple[str, ...]
    # Of the periods of limits, prices and flows. Each offer's length is a multiple of it.
    period_minutes: int
    periods: int

    # The rows of a block share their number. Between equal offers the lower number goes first.
    offer: Integers
    # An index into `zones`.
    zone: Integers
    is_sale: Flags
    minutes: Integers
    # From 1, counted in the row's own length.
    period: Integers
    quantity_kw: Integers
    # Per MWh. A purchase without a price carries the cap.
    price_micro_eur: Integers
    # In millionths; `EMPTY` for a simple offer.
    min_ratio_ppm: Integers
    # Lower goes first, and `EMPTY` last, in both. Any unit of time will do.
    priority: Integers
    submitted_at: Integers
    # Whether a purchase weighs in the PUN Index, if its zone is geographic.
    withdrawal: Flags

    virtual_zones: frozenset[str] = frozenset()
    price_limits: PriceLimits = DAY_AHEAD_PRICE_LIMITS
    ties: Ties = "in-turn"

    def __len__(self) -> int:
        return len(self.offer)

    @property
    def is_block(self) -> Flags:
        return self.min_ratio_ppm != EMPTY

    @property
    def span(self) -> Integers:
        """How many of the book's periods each row covers."""
        return self.minutes // self.period_minutes

    @property
    def spans_periods(self) -> Flags:
        """Blocks and longer offers, which the last resort leaves out."""
        return self.is_block | (self.span > 1)

    @property
    def start(self) -> Integers:
        """The first of them, from 0."""
        return (self.period - 1) * self.span

    @property
    def sign(self) -> Integers:
        """1 for a sale, -1 for a purchase."""
        return np.where(self.is_sale, 1, -1)


@dataclass(frozen=True, eq=False)
class Clearing:
    # For each row of the book.
    accepted_kw: Integers
    # Zones by periods, within the price limits.
    price_micro_eur: Integers
    # The prices that fit the result. They differ from those above only if `clipped`.
    unclipped_price_micro_eur: Integers
    # Zones by periods: nothing was traded in the zone, nor in one that an open link joins to it.
    unsupported: Flags
    # For each direction of the limits, by periods; never negative, and 0 in one of two directions.
    flow_kw: Mapping[tuple[str, str], Integers]
    # By periods; `EMPTY` where nothing was bought for withdrawal.
    pun_micro_eur: Integers
    # Not rounded.
    welfare_eur: Decimal
    # The share of the bound on welfare that may be missing: 0 once the result is proven best.
    gap: float
    # The numbers of the blocks that are in the money, yet rejected.
    paradoxically_rejected: tuple[int, ...]
    # Set if a better result may exist, which the solver couldn't reach. It names offers by number.
    fallback: Fallback[int] | None = None

    @property
    def clipped(self) -> bool:
        return not np.array_equal(self.price_micro_eur, self.unclipped_price_micro_eur)


# The name under which an auction's callers catch it.
ClearingFailed = SolverFailed
