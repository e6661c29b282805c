"""Pro-rata ties: like offers at the money get the same share, as nearly as the links allow.

Like offers have one side, price, length, period and priority. Those of one zone form a pool, which
is one column of the programme. The least share among like pools is raised as far as it goes; the
pools that hold it down stay there, and the others rise on.
"""

import numpy as np

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.market import Market
from markets.auctions.rules.clearing.matrix import Columns, Floats, sum_by
from markets.auctions.rules.clearing.solver import KW_PER_MW, SAME_POWER_KW, Program
from markets.common.quantities import Integers


class Pools:
    """The first columns of the programme that settles the ties."""

    def __init__(self, market: Market, rows: Integers) -> None:
        """`rows` are the simple offers at the money, in their turn."""
        book = market.book
        facts = (market.sign[rows], book.price_micro_eur[rows], book.priority[rows])
        terms = np.column_stack([*facts, market.span[rows], book.start[rows]])
        kind = _numbered(terms)
        self.pool = _numbered(np.column_stack([market.node[rows], kind]))
        first = np.unique(self.pool, return_index=True)[1]
        # Each pool's first offer, which stands for it, and a number that like pools share.
        self.rows, self.kind = rows[first], kind[first]
        self.offered_kw = book.quantity_kw[rows]
        self.quantity_kw = sum_by(self.pool, self.offered_kw, len(first))

    def level(self, program: Program) -> None:
        """Holds the pools that can still move to their shares, each at a neighbouring kW."""
        model = program.highs.getLp()
        count, columns = len(self.rows), model.num_col_
        can_move = np.array(model.col_lower_[:count]) < np.array(model.col_upper_[:count])
        has_like = np.bincount(self.kind, can_move, count)[self.kind] > 1
        if not len(pools := np.flatnonzero(can_move & has_like)):
            return
        exact_kw = self._shares_mw(program, pools) * KW_PER_MW
        low_kw, high_kw = np.floor(exact_kw + SAME_POWER_KW), np.ceil(exact_kw - SAME_POWER_KW)
        program.set_bounds(pools, low_kw / KW_PER_MW, high_kw / KW_PER_MW)
        cost = np.zeros(columns)
        cost[pools] = 1 - 2 * (exact_kw - low_kw)
        if program.settle(cost) is None:
            raise ClearingFailed("The shares don't balance.")

    def shared_out(self, accepted_kw: Floats) -> Floats:
        """From pools to their offers. Odd kW go to the largest remainders, then in turn."""
        pool = self.pool
        whole_kw = np.floor(accepted_kw + SAME_POWER_KW).clip(0, self.quantity_kw)
        # Python's integers, since the product can pass 64 bits.
        due = whole_kw.astype(np.int64)[pool].astype(object) * self.offered_kw
        of_pool = self.quantity_kw.astype(np.int64)[pool]
        share_kw, remainder = (due // of_pool).astype(float), (due % of_pool).astype(np.int64)
        odd_kw = accepted_kw - sum_by(pool, share_kw, len(accepted_kw))
        order = np.lexsort((share_kw == self.offered_kw, -remainder, pool))
        place = np.arange(len(order)) - np.searchsorted(pool[order], pool[order])
        share_kw[order] += np.clip(odd_kw[pool[order]] - place, 0, 1)
        return np.minimum(share_kw, self.offered_kw)

    def _shares_mw(self, settled: Program, pools: Integers) -> Floats:
        """In a copy of the programme, with a column for each kind's least share."""
        program = settled.copy()
        columns, lines = program.highs.getNumCol(), program.highs.getNumRow()
        kinds, kind = np.unique(self.kind[pools], return_inverse=True)
        offered_mw, none = self.quantity_kw[pools] / KW_PER_MW, np.zeros(0, np.int64)
        shares, free = Columns(len(kinds), none, none, np.zeros(0)), np.zeros(len(kinds))
        program.add_columns(shares, free, free, free + np.inf)
        # For each pool: accepted - offered * share >= 0.
        at_least = Columns(
            len(pools),
            np.arange(len(pools)).repeat(2),
            np.column_stack([pools, columns + kind]).ravel(),
            np.column_stack([np.ones(len(pools)), -offered_mw]).ravel(),
        )
        program.add_rows(at_least, np.zeros(len(pools)), np.full(len(pools), np.inf))

        rising, share_mw = np.ones(len(pools), bool), np.zeros(len(pools))
        while rising.any():
            # With these weights, the duals of a kind's rising pools have a mean of 1.
            weight = sum_by(kind, offered_mw * rising, len(kinds))
            program.set_costs(np.append(np.zeros(columns), -weight))
            if not program.solve(doubting=True):
                raise ClearingFailed("The shares don't balance.")
            duals = np.abs(program.highs.getSolution().row_dual[lines:])
            if not (held := rising & (duals > 0.5)).any():
                raise ClearingFailed("The shares don't settle.")
            share_mw[held] = program.values()[pools[held]]
            program.set_bounds(pools[held], share_mw[held], share_mw[held])
            program.drop_rows(lines + np.flatnonzero(held))
            rising &= ~held
        return share_mw


def _numbered(lines: Integers) -> Integers:
    """Equal lines get one number, in the order of the lines' values."""
    order = np.lexsort(lines.T[::-1])
    numbers = np.zeros(len(lines), np.int64)
    numbers[order[1:]] = np.cumsum(np.diff(lines[order], axis=0).astype(bool).any(axis=1))
    return numbers
