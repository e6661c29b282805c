"""From margins and feasibility intervals to one range per period. DTF 22 MPE, section 2."""

from enum import IntEnum

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers


class Bound(IntEnum):
    MIN = 0
    MAX = 1
    INTERVAL_MIN = 2
    INTERVAL_MAX = 3


def effective_limits(
    bounds_kw: Integers, registered_min_kw: Integers, registered_max_kw: Integers
) -> tuple[Integers, Integers]:
    """`min` and `max` by units and periods, from units by `Bound` by periods.

    Without margins the registered limits hold. An interval narrows the margins, and prevails
    where it doesn't overlap them.
    """
    low, high = bounds_kw[:, Bound.MIN], bounds_kw[:, Bound.MAX]
    low = np.where(low == EMPTY, registered_min_kw[:, None], low)
    high = np.where(high == EMPTY, registered_max_kw[:, None], high)

    bound = np.nonzero(bounds_kw[:, Bound.INTERVAL_MIN] != EMPTY)
    interval_low = bounds_kw[:, Bound.INTERVAL_MIN][bound]
    interval_high = bounds_kw[:, Bound.INTERVAL_MAX][bound]
    common_low = np.maximum(low[bound], interval_low)
    common_high = np.minimum(high[bound], interval_high)
    overlaps = common_low <= common_high
    low[bound] = np.where(overlaps, common_low, interval_low)
    high[bound] = np.where(overlaps, common_high, interval_high)
    return low, high


def has_interval(bounds_kw: Integers) -> Flags:
    """Drops the second axis, of `Bound`. Margins that exclude 0 have an interval worked in."""
    high = bounds_kw[:, Bound.MAX]
    excludes_zero = (bounds_kw[:, Bound.MIN] > 0) | ((high < 0) & (high != EMPTY))
    return excludes_zero | (bounds_kw[:, Bound.INTERVAL_MIN] != EMPTY)


def tightest(min_kw: Integers, max_kw: Integers, quarters: int) -> tuple[Integers, Integers]:
    """The limits of longer periods: what each of their quarter-hours allows."""
    if quarters == 1:
        return min_kw, max_kw
    shape = (len(min_kw), min_kw.shape[1] // quarters, quarters)
    high = max_kw.reshape(shape).min(axis=2)
    return np.minimum(min_kw.reshape(shape).max(axis=2), high), high
