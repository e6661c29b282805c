"""Clears offers of one period each in whole kW, with no solver, so that nothing can fail.

Every purchase starts accepted, which leaves each zone short. Sales, and rejections of purchases,
then fill the shortages from the lowest price up, as far as the links reach. On a network this
greedy order gives the most welfare.
"""

from collections import defaultdict, deque
from itertools import pairwise

import numpy as np

from markets.auctions.rules.clearing.market import Allocation, Market


def in_merit_order(market: Market) -> Allocation:
    """For a market without blocks or longer offers."""
    book, rows = market.book, market.simple[market.in_turn(market.simple)]
    # At one price sales go first, for the most volume, and the last purchase is rejected first.
    turn = np.arange(len(rows)) * market.sign[rows]
    rows = rows[np.lexsort((turn, ~book.is_sale[rows], book.price_micro_eur[rows]))]
    nodes, quantity_kw, is_sale = market.node[rows], book.quantity_kw[rows], book.is_sale[rows]
    short_kw = np.zeros(market.nodes, np.int64)
    np.add.at(short_kw, nodes, quantity_kw * ~is_sale)

    grid = _Grid(market, short_kw.tolist())
    given_kw = np.array(list(map(grid.give, nodes.tolist(), quantity_kw.tolist())), np.int64)
    accepted_kw = np.zeros(len(book))
    accepted_kw[rows] = np.where(is_sale, given_kw, quantity_kw - given_kw)
    left_kw = np.array([grid.room_kw[source][target] for source, target in grid.arcs], np.int64)
    return Allocation(accepted_kw, np.maximum(market.limit_kw - left_kw, 0).astype(float))


class _Grid:
    def __init__(self, market: Market, short_kw: list[int]) -> None:
        self.short_kw = short_kw
        self.arcs = list(zip(market.source.tolist(), market.target.tolist(), strict=True))
        # From a node to a node. A flow takes room in its direction, and frees as much in the other.
        self.room_kw: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for (source, target), limit_kw in zip(self.arcs, market.limit_kw.tolist(), strict=True):
            self.room_kw[source][target] = limit_kw
        # A node that reaches no shortage never will again.
        self.sated: set[int] = set()

    def give(self, node: int, offered_kw: int) -> int:
        """How much of it the shortages take."""
        left_kw = offered_kw
        while left_kw and node not in self.sated and (path := self._to_a_shortage(node)):
            steps = list(pairwise(path))
            rooms_kw = (self.room_kw[source][target] for source, target in steps)
            sent_kw = min(left_kw, self.short_kw[path[-1]], *rooms_kw)
            for source, target in steps:
                self.room_kw[source][target] -= sent_kw
                self.room_kw[target][source] += sent_kw
            self.short_kw[path[-1]] -= sent_kw
            left_kw -= sent_kw
        return offered_kw - left_kw

    def _to_a_shortage(self, start: int) -> list[int] | None:
        """The nodes of a shortest path with room."""
        paths, seen = deque([[start]]), {start}
        while paths:
            path = paths.popleft()
            if self.short_kw[path[-1]]:
                return path
            for node, room_kw in self.room_kw[path[-1]].items():
                if room_kw and node not in seen:
                    seen.add(node)
                    paths.append([*path, node])
        self.sated |= seen
        return None
