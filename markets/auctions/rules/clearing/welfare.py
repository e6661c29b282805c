"""The linear programme of welfare, with each block's ratio between given bounds.

Rejecting a purchase adds power to a zone just as accepting a sale does. So every purchase starts
accepted, and the simple offers of a zone, period and length form one rising curve of price levels.
Far from the clearing price single levels don't matter: a run of them is one column at its mean
price, and is split only when the price falls within it. Once no price does, the optimum is exact.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from markets.auctions.rules.clearing.market import Market
from markets.auctions.rules.clearing.matrix import Floats, counted_out, intervals, mean_over, sum_by
from markets.auctions.rules.clearing.solver import KW_PER_MW, SAME_PRICE_EUR, Program
from markets.common.quantities import Integers

PARTS_OF_A_RUN = 8
# Far beyond any offer's price, in €/MWh.
VAST_PRICE_EUR = 1e6
# With a block more lopsided than this, HiGHS can take a feasible programme for infeasible.
TRUSTED_LOPSIDEDNESS = 1e4


@dataclass(frozen=True, eq=False)
class Optimum:
    # In €/MWh times MW, summed over periods.
    welfare: float
    ratio: Floats
    # By node: one of the sets of prices that fit.
    prices: Floats


class WelfareProgram:
    def __init__(self, market: Market, deadline: float = inf) -> None:
        self.market, self.blocks = market, market.blocks
        book, rows = market.book, market.simple
        rows = rows[_by_curve_and_price(market.curve[rows], book.price_micro_eur[rows])]
        curve, price_eur = market.curve[rows], market.price_eur[rows]
        quantity_kw = book.quantity_kw[rows]
        first = _changes(curve, price_eur)
        self.node, self.span = market.place_of(curve[first])
        self.price_eur = price_eur[first]
        self.quantity_mw = np.add.reduceat(quantity_kw, first) / KW_PER_MW

        worth = self.price_eur * self.span
        bought_kw = np.add.reduceat(quantity_kw * ~book.is_sale[rows], first)
        self.worth_of_purchases = float(np.sum(worth * bought_kw)) / KW_PER_MW
        # Two results are equal if they differ by no more than floats lose in such a sum.
        self.tolerance = 1e-6 + 1e-14 * float(np.sum(np.abs(worth) * self.quantity_mw))

        demand = intervals(self.node, self.span, bought_kw)
        needed_kw = demand.by_node(np.ones(demand.count), market.nodes)
        self.program = Program.balancing(needed_kw / KW_PER_MW, deadline)
        cost, closed = self.blocks.weight * self.blocks.price_eur, np.zeros(len(self.blocks))
        self.program.add_columns(self.blocks.columns, cost, closed, closed)
        free = np.zeros(market.arcs.count)
        self.program.add_columns(market.arcs, free, free, market.limit_kw / KW_PER_MW)

        # The column, first level and end of each run of several levels.
        self.runs = np.zeros((3, 0), np.int64)
        starts = _changes(curve[first])
        self._add_parts(starts, np.append(starts, len(first))[1:])

    def solve(self, low_ratio: Floats, high_ratio: Floats) -> Optimum | None:
        """None if the blocks that must be accepted find nobody to trade with."""
        highs, peak_mw = self.program.highs, self.blocks.peak_mw
        blocks = np.arange(len(peak_mw))
        self.program.set_bounds(blocks, low_ratio * peak_mw, high_ratio * peak_mw)
        if not highs.getNumCol():
            return Optimum(0.0, np.zeros(0), np.zeros(self.market.nodes))
        # Where no block is required, trading nothing is feasible.
        doubting = not low_ratio.any() or self.blocks.lopsidedness.max() > TRUSTED_LOPSIDEDNESS
        is_fresh = False
        while self.program.solve(doubting=doubting):
            solution = highs.getSolution()
            prices = np.array(solution.row_dual)
            if not is_fresh and np.abs(prices).max() > VAST_PRICE_EUR:
                # A block that has since been rejected can stay in the basis, and set such prices.
                highs.clearSolver()
                is_fresh = True
                continue
            if not self._split_runs_at(prices):
                # HiGHS may pass a bound by its tolerance, which is a ratio for a block of 1 kW.
                power_mw = np.array(solution.col_value[: len(blocks)])
                ratio = np.clip(power_mw / peak_mw, low_ratio, high_ratio)
                return Optimum(self.worth_of_purchases - highs.getObjectiveValue(), ratio, prices)
        return None

    def _split_runs_at(self, prices: Floats) -> bool:
        _, first, end = self.runs
        price = mean_over(prices, self.node[first], self.span[first])
        hit = (self.price_eur[first] - SAME_PRICE_EUR <= price) & (
            price <= self.price_eur[end - 1] + SAME_PRICE_EUR
        )
        if not hit.any():
            return False
        column, first, end = self.runs[:, hit]
        self.runs = self.runs[:, ~hit]
        self.program.set_bounds(column, np.zeros(len(column)), np.zeros(len(column)))
        self._add_parts(first, end)
        return True

    def _add_parts(self, first: Integers, end: Integers) -> None:
        length = end - first
        parts = np.minimum(length, PARTS_OF_A_RUN)
        run, part = counted_out(parts)
        first, end = (first[run] + length[run] * edge // parts[run] for edge in (part, part + 1))
        owner, place = counted_out(end - first)
        level = first[owner] + place
        quantity_mw = sum_by(owner, self.quantity_mw[level], len(first))
        price_eur = sum_by(owner, self.quantity_mw[level] * self.price_eur[level], len(first))
        column = self.program.highs.getNumCol() + np.arange(len(first))
        self.program.add_columns(
            intervals(self.node[first], self.span[first], np.ones(len(first))),
            price_eur / quantity_mw * self.span[first],
            np.zeros(len(first)),
            quantity_mw,
        )
        self.runs = np.hstack([self.runs, np.stack([column, first, end])[:, end - first > 1]])


def _by_curve_and_price(curve: Integers, price: Integers) -> Integers:
    # One key sorts several times faster than two.
    above_least = price - price.min(initial=0)
    return np.argsort(curve * (above_least.max(initial=0) + 1) + above_least)


def _changes(*keys: Integers | Floats) -> Integers:
    """Where each stretch of equal keys starts."""
    starts = np.ones(len(keys[0]), bool)
    starts[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return np.flatnonzero(starts)
