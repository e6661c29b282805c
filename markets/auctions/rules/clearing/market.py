"""A book and its limits, laid out on nodes in an order that the input's order can't change."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from markets.auctions.rules.book import MICRO, WHOLE_RATIO, Book, Limits
from markets.auctions.rules.clearing.matrix import Columns, Floats, intervals, sum_by, transfers
from markets.auctions.rules.clearing.solver import KW_PER_MW
from markets.common.quantities import EMPTY, Integers


@dataclass(frozen=True, eq=False)
class Blocks:
    """A block's variable is its power in its largest period, so no entry is above 1."""

    rows: Integers
    # For each of `rows`.
    owner: Integers
    # The rest is by block.
    first_row: Integers
    columns: Columns
    peak_mw: Floats
    min_ratio: Floats
    # The sum of a column: negative for a purchase.
    weight: Floats
    price_eur: Floats

    def __len__(self) -> int:
        return len(self.first_row)

    @cached_property
    def lopsidedness(self) -> Floats:
        """Its largest period over its smallest. Rounding errors and prices grow by this factor."""
        return 1 / np.minimum.reduceat(np.abs(self.columns.value), self.columns.starts)

    def margin_eur(self, prices: Floats) -> Floats:
        """How far each is in the money, per MWh."""
        return (self.columns.by_column(prices) - self.weight * self.price_eur) / np.abs(self.weight)

    def surplus(self, prices: Floats) -> Floats:
        """What each would gain if accepted whole, in the unit of the solver's welfare."""
        return self.margin_eur(prices) * np.abs(self.weight) * self.peak_mw


@dataclass(frozen=True, eq=False)
class Allocation:
    """Who gets what, before rounding."""

    accepted_kw: Floats
    flow_kw: Floats


class Market:
    def __init__(self, book: Book, limits: Limits) -> None:
        self.book = book
        self.nodes = len(book.zones) * book.periods
        place = {zone: rank for rank, zone in enumerate(sorted(book.zones))}
        self.zone_rank = np.array([place[zone] for zone in book.zones], np.int64)

        self.span, self.sign = book.span, book.sign
        self.node = self.zone_rank[book.zone] * book.periods + book.start
        self.price_eur = book.price_micro_eur / MICRO
        offered = book.quantity_kw > 0
        self.simple = np.flatnonzero(offered & ~book.is_block)
        self.blocks = self._blocks(np.flatnonzero(offered & book.is_block))

        # An arc is a direction of a link in a period in which it may carry power.
        self.directions = sorted(limits)
        limit_kw = np.array([limits[pair] for pair in self.directions], np.int64).ravel()
        self.open_cells = np.flatnonzero(limit_kw > 0)
        direction, period = np.divmod(self.open_cells, max(book.periods, 1))
        ends = np.array([[place[zone] for zone in pair] for pair in self.directions], np.int64)
        self.source, self.target = ends.reshape(-1, 2)[direction].T * book.periods + period
        self.limit_kw = limit_kw[self.open_cells]
        self.arcs = transfers(self.source, self.target)

    def columns_of(self, rows: Integers) -> Columns:
        return intervals(self.node[rows], self.span[rows], self.sign[rows])

    def injection_kw(self, accepted_kw: Floats, flow_kw: Floats) -> Floats:
        """By node: 0 where it is balanced."""
        signed_kw = self.sign * accepted_kw
        starting = sum_by(self.node, signed_kw, self.nodes + 1)
        ending = sum_by(self.node + self.span, signed_kw, self.nodes + 1)
        return np.cumsum(starting - ending)[:-1] + self.arcs.by_node(flow_kw, self.nodes)

    def in_turn(self, rows: Integers) -> Integers:
        """The order that sorts rows by length, zone, priority, instant and code."""
        book, last = self.book, np.iinfo(np.int64).max
        priority, instant = (
            np.where(values[rows] == EMPTY, last, values[rows])
            for values in (book.priority, book.submitted_at)
        )
        zone = self.zone_rank[book.zone[rows]]
        keys = (self.span[rows], zone, priority, instant, book.offer[rows], self.node[rows])
        return np.lexsort(keys[::-1])

    def twin_blocks(self) -> Integers:
        """Two rows: a block, and the next in turn that offers exactly the same."""
        book, blocks = self.book, self.blocks
        facts = (self.node, self.span, self.sign, book.quantity_kw, book.price_micro_eur)
        terms = np.column_stack([fact[blocks.rows] for fact in (*facts, book.min_ratio_ppm)])
        by_block = np.split(terms, np.flatnonzero(np.diff(blocks.owner)) + 1)
        alike = defaultdict(list)
        for block in self.in_turn(blocks.first_row):
            alike[by_block[block].tobytes()].append(block)
        pairs = [pair for twins in alike.values() for pair in pairwise(twins)]
        return np.array(pairs, np.int64).reshape(-1, 2).T

    @cached_property
    def curve(self) -> Integers:
        """For each row, a number that it shares with those of its zone, period and length."""
        return self.node * (self.book.periods + 1) + self.span

    def place_of(self, curve: Integers) -> tuple[Integers, Integers]:
        """The first node and the span."""
        return np.divmod(curve, self.book.periods + 1)

    def _blocks(self, rows: Integers) -> Blocks:
        book = self.book
        rows = rows[np.lexsort((self.node[rows], book.offer[rows]))]
        _, first, owner = np.unique(book.offer[rows], return_index=True, return_inverse=True)
        peak_kw = np.maximum.reduceat(book.quantity_kw[rows], first)
        by_row = self.columns_of(rows).scaled(book.quantity_kw[rows] / peak_kw[owner])
        columns = Columns(len(first), owner[by_row.column], by_row.node, by_row.value)
        return Blocks(
            rows,
            owner,
            rows[first],
            columns,
            peak_kw / KW_PER_MW,
            book.min_ratio_ppm[rows[first]] / WHOLE_RATIO,
            columns.by_column(np.ones(self.nodes)),
            self.price_eur[rows[first]],
        )
