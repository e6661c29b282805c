"""Exact rounding of ratios."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, pairwise


def half_up(numerator: int, denominator: int) -> int:
    """A half goes away from zero, so a purchase rounds as the same sale does."""
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def nearest(value: Fraction | int) -> int:
    return half_up(value.numerator, value.denominator)


def keeping_the_total(values: Iterable[Fraction | int]) -> list[int]:
    """Rounds the running total, and takes its differences."""
    totals = [0, *map(nearest, accumulate(values))]
    return [after - before for before, after in pairwise(totals)]
