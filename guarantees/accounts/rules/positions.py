"""An account's net position on one day, and its physical congruity."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from markets.common.quantities import Integers
from markets.common.vocabulary import TradeSide


class Total(IntEnum):
    """The rows of a day's totals, by hours. A sale is negative."""

    CONFIRMED = 0
    PENDING_SALES = 1
    PENDING_PURCHASES = 2

    @classmethod
    def pending(cls, direction: TradeSide) -> "Total":
        return cls.PENDING_SALES if direction == TradeSide.SELL else cls.PENDING_PURCHASES


class Excess(NamedTuple):
    hour: int
    position_kw: int
    margin_kw: int


def no_totals(hours: int) -> Integers:
    return np.zeros((len(Total), hours), dtype=np.int64)


def furthest(totals_kw: Integers, direction: TradeSide) -> Integers:
    """The unsigned net sale or purchase, if only the requests that add to it are confirmed."""
    signed_kw = totals_kw[Total.CONFIRMED] + totals_kw[Total.pending(direction)]
    return np.maximum(signed_kw * direction.sign, 0)


def worst_excess(before_kw: Integers, after_kw: Integers, margin_kw: Integers) -> Excess | None:
    """Of the hours in which a position grows, the one that lies furthest beyond its margin."""
    over_kw = np.where(after_kw > before_kw, after_kw - margin_kw, 0)
    index = int(over_kw.argmax())
    if over_kw[index] <= 0:
        return None
    return Excess(index + 1, int(after_kw[index]), int(margin_kw[index]))
