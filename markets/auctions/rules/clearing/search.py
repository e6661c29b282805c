"""Which blocks to accept: branch and bound over the programme of welfare.

A choice of blocks is valid if, left free between 0 and 1 like simple offers, each still reaches
its minimum ratio. Then none loses money, and one that is partly accepted is at the money.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from time import monotonic

import numpy as np

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.solver import SAME_PRICE_EUR
from markets.auctions.rules.clearing.ties import allocate, is_preferred
from markets.auctions.rules.clearing.welfare import Optimum, WelfareProgram
from markets.common.quantities import Flags

# Enough for every choice of eight blocks. After them, a gap as small as this ends the search.
PATIENT_BRANCHES = 512
NEGLIGIBLE_GAP = 1e-6
BRANCHES_PER_DIVE = 32
SAME_RATIO = 1e-9


@dataclass(frozen=True, eq=False)
class Branch:
    """The choices that have all `required` blocks, and only `allowed` ones."""

    bound: float
    required: Flags
    allowed: Flags


class Search:
    def __init__(self, market: Market, deadline: float) -> None:
        self.market, self.blocks, self.deadline = market, market.blocks, deadline
        self.program = WelfareProgram(market)
        self.best: Allocation | None = None
        self.welfare = -np.inf

    def run(self) -> tuple[Allocation, float]:
        """The best valid allocation, and its gap to the bound."""
        everything = np.ones(len(self.blocks), bool)
        root = self._free_optimum(everything)
        self._dive(everything, root)
        if self.best is None:
            self._dive(~everything, self._free_optimum(~everything))
        if self.best is None:
            raise ClearingFailed("HiGHS found no balanced result.")
        if not len(self.blocks):
            return self.best, 0.0

        arrival = count()
        waiting = [(-root.welfare, next(arrival), Branch(root.welfare, ~everything, everything))]
        for done in count(1):
            if not waiting or not self._may_match(waiting[0][2].bound):
                break
            gap = self._gap_to(waiting[0][2].bound)
            if monotonic() > self.deadline or (done > PATIENT_BRANCHES and gap <= NEGLIGIBLE_GAP):
                return self.best, gap
            branch = heapq.heappop(waiting)[2]
            for child in self._explore(branch, dive=done % BRANCHES_PER_DIVE == 0):
                if self._may_match(child.bound):
                    heapq.heappush(waiting, (-child.bound, -next(arrival), child))
        return self.best, 0.0

    def _explore(self, branch: Branch, dive: bool) -> Iterator[Branch]:
        blocks = self.blocks
        optimum = self.program.solve(branch.required * blocks.min_ratio, branch.allowed * 1.0)
        if optimum is None or not self._may_match(optimum.welfare):
            return
        # Going against these prices costs at least a block's surplus, which settles most blocks.
        bound, surplus = optimum.welfare, blocks.surplus(optimum.prices)
        slack = bound - self.welfare + self.program.tolerance
        required = branch.required | (branch.allowed & (surplus > slack))
        allowed = required | (branch.allowed & (-surplus * blocks.min_ratio <= slack))
        undecided = allowed & ~required
        chosen = required | (optimum.ratio > SAME_RATIO)

        short = undecided & chosen & self._below_minimum(optimum)
        if dive or not short.any():
            valid = self._dive(chosen, self._free_optimum(chosen), go_on=dive)
        tied = undecided & (np.abs(blocks.margin_eur(optimum.prices)) <= SAME_PRICE_EUR)
        if short.any() or (valid and tied.any()):
            doubt = np.minimum(optimum.ratio, blocks.min_ratio - optimum.ratio)
            size = np.abs(blocks.weight) * blocks.peak_mw
            block = np.argmax(np.where(short, doubt * size, -1) if short.any() else tied)
            only = np.arange(len(blocks)) == block
            yield Branch(bound, required, allowed & ~only)
            yield Branch(bound, required | only, allowed)
        elif not valid:
            # A required block loses money. Only the rejection of another can change that.
            for block in sorted(np.flatnonzero(undecided & chosen), key=lambda at: -surplus[at]):
                only = np.arange(len(blocks)) == block
                yield Branch(bound - max(surplus[block], 0), required, allowed & ~only)
                required = required | only

    def _dive(self, chosen: Flags, optimum: Optimum, go_on: bool = True) -> bool:
        """Whether the choice is valid. If not, `go_on` drops blocks until it is."""
        chosen, valid = chosen.copy(), True
        while self._may_match(optimum.welfare):
            short = chosen & self._below_minimum(optimum)
            losing = short & (self.blocks.margin_eur(optimum.prices) < -SAME_PRICE_EUR)
            if not losing.any() and self._consider(chosen, optimum):
                return valid
            if not (go_on and short.any()) or monotonic() > self.deadline:
                break
            if losing.any():
                chosen &= ~losing
            else:
                chosen[np.argmin(np.where(short, optimum.ratio, np.inf))] = False
            optimum, valid = self._free_optimum(chosen), False
        return False

    def _consider(self, chosen: Flags, optimum: Optimum) -> bool:
        """Keeps the choice if it is the best so far, and says whether it is valid."""
        if np.any(chosen & self._below_minimum(optimum)):
            # Another optimum of equal welfare may give the minimum. This rules most out cheaply.
            held = self.program.solve(chosen * self.blocks.min_ratio, chosen * 1.0)
            if held is None or held.welfare < optimum.welfare - self.program.tolerance:
                return False
        allocation = allocate(self.market, optimum.prices, chosen)
        if allocation is None:
            return False
        better = optimum.welfare > self.welfare + self.program.tolerance
        if self.best is None or better or is_preferred(self.market, allocation, self.best):
            self.best, self.welfare = allocation, optimum.welfare
        return True

    def _free_optimum(self, chosen: Flags) -> Optimum:
        optimum = self.program.solve(np.zeros(len(chosen)), chosen * 1.0)
        if optimum is None:
            raise ClearingFailed("HiGHS found no balanced result.")
        return optimum

    def _below_minimum(self, optimum: Optimum) -> Flags:
        return optimum.ratio < self.blocks.min_ratio - SAME_RATIO

    def _may_match(self, bound: float) -> bool:
        return bound >= self.welfare - self.program.tolerance

    def _gap_to(self, bound: float) -> float:
        missing = bound - self.welfare
        return missing / bound if missing > self.program.tolerance else 0.0
