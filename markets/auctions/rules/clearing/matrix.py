"""Sparse columns over the nodes of a market. A node is a zone in a period."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from markets.common.quantities import Flags, Integers

Floats: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Columns:
    """The entries of a matrix, in the order of their columns."""

    count: int
    column: Integers
    node: Integers
    value: Floats

    @property
    def starts(self) -> Integers:
        return np.searchsorted(self.column, np.arange(self.count))

    def where(self, kept: Flags) -> "Columns":
        entries = kept[self.column]
        renumbered = (np.cumsum(kept) - 1)[self.column[entries]]
        return Columns(int(kept.sum()), renumbered, self.node[entries], self.value[entries])

    def scaled(self, factor: Floats) -> "Columns":
        return Columns(self.count, self.column, self.node, self.value * factor[self.column])

    def dense(self, nodes: int) -> Floats:
        """A line for each column."""
        lines = np.zeros((self.count, nodes))
        lines[self.column, self.node] = self.value
        return lines

    def by_node(self, amounts: Floats, nodes: int) -> Floats:
        """The matrix times an amount for each column."""
        return sum_by(self.node, self.value * amounts[self.column], nodes)

    def by_column(self, prices: Floats) -> Floats:
        """Each column times a price for each node."""
        return sum_by(self.column, self.value * prices[self.node], self.count)


def sum_by(group: Integers, values: Floats | Integers, groups: int) -> Floats:
    return np.bincount(group, values, groups).astype(float, copy=False)


def counted_out(counts: Integers) -> tuple[Integers, Integers]:
    """For counts 2 and 3, the owners 0 0 1 1 1 and the places 0 1 0 1 2."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def intervals(first_node: Integers, span: Integers, value: Floats | Integers) -> Columns:
    """Columns that each hold one value in consecutive periods of a zone."""
    column, place = counted_out(span)
    return Columns(len(span), column, first_node[column] + place, value[column].astype(float))


def transfers(source: Integers, target: Integers) -> Columns:
    """Columns that each take from one node and give to another."""
    count = len(source)
    nodes = np.column_stack([source, target]).ravel()
    return Columns(count, np.repeat(np.arange(count), 2), nodes, np.tile([-1.0, 1.0], count))


def side_by_side(*parts: Columns) -> Columns:
    offsets = np.cumsum([0, *(part.count for part in parts)])
    return Columns(
        int(offsets[-1]),
        np.concatenate([part.column + offsets[place] for place, part in enumerate(parts)]),
        np.concatenate([part.node for part in parts]),
        np.concatenate([part.value for part in parts]),
    )


def mean_over(prices: Floats, first_node: Integers, span: Integers) -> Floats:
    """Each sum is taken apart: in a running total, one vast price would blur all that follow."""
    total = prices[first_node]
    for place in range(1, span.max(initial=1)):
        longer = np.flatnonzero(span > place)
        total[longer] += prices[first_node[longer] + place]
    return total / span


def carried(values: np.ndarray, source: Integers, target: Integers) -> np.ndarray:
    """Raises values until none at a target is below the one at its source."""
    values = values.copy()
    while np.any(values[source] > values[target]):
        np.maximum.at(values, target, values[source])
    return values
