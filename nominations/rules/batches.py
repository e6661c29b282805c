"""Groups don't affect each other, so the check takes a few at a time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from markets.common.quantities import Integers
from nominations.rules.groups import NO_GROUP

# Arrays of this size stay in the processor's cache, so time and memory grow as the units do.
CELLS_PER_BATCH = 40_000


class Batch(NamedTuple):
    """Whole groups: their units, by group and then by code, and each one's group, from 0."""

    groups: slice
    units: Integers
    group_of: Integers


def batches(group_of: Integers, codes: Sequence[str], periods: int) -> Iterator[Batch]:
    grouped = np.flatnonzero(group_of != NO_GROUP).tolist()
    by_code = np.array(sorted(grouped, key=codes.__getitem__), dtype=np.int64)
    units = by_code[np.argsort(group_of[by_code], kind="stable")]
    groups = group_of[units]
    units_per_batch = max(CELLS_PER_BATCH // max(periods, 1), 1)
    starts = np.searchsorted(groups, np.unique(groups[::units_per_batch])).tolist()
    for start, end in pairwise([*starts, len(units)]):
        first, last = groups[start], groups[end - 1]
        yield Batch(slice(first, last + 1), units[start:end], groups[start:end] - first)
