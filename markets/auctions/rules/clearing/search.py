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
from markets.auctions.rules.clearing.matrix import carried
from markets.auctions.rules.clearing.solver import SAME_PRICE_EUR
from markets.auctions.rules.clearing.ties import allocate, is_preferred
from markets.auctions.rules.clearing.welfare import Optimum, WelfareProgram
from markets.common.quantities import Flags

# Enough for every choice of eight blocks. After them, a gap as small as this ends the search.
PATIENT_BRANCHES = 512
NEGLIGIBLE_GAP = 1e-6
BRANCHES_PER_DIVE = 64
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
        self.twins = market.twin_blocks()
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
            if done % BRANCHES_PER_DIVE == 0:
                self._dive(branch.allowed, self._free_optimum(branch.allowed))
            for child in self._explore(branch):
                if self._may_match(child.bound):
                    heapq.heappush(waiting, (-child.bound, -next(arrival), child))
        return self.best, 0.0

    def _explore(self, branch: Branch) -> Iterator[Branch]:
        blocks = self.blocks
        required, allowed = self._with_twins_in_turn(branch)
        if np.any(required & ~allowed):
            return
        optimum = self.program.solve(required * blocks.min_ratio, allowed.astype(float))
        if optimum is None or not self._may_match(optimum.welfare):
            return
        # Going against these prices costs at least a block's surplus, which settles most blocks.
        bound, surplus = optimum.welfare, blocks.surplus(optimum.prices)
        slack = bound - self.welfare + self.program.tolerance
        required = required | (allowed & (surplus > slack))
        allowed = required | (allowed & (-surplus * blocks.min_ratio <= slack))
        undecided = allowed & ~required
        chosen = required | (optimum.ratio > SAME_RATIO)

        short = undecided & self._short(optimum)
        if short.any():
            doubt = np.minimum(optimum.ratio, blocks.min_ratio - optimum.ratio)
            size = np.abs(blocks.weight) * blocks.peak_mw
            splits = [np.argmax(np.where(short, doubt * size, -1))]
        elif self._consider(chosen, self._free_optimum(chosen), optimum.welfare):
            # Other choices can only equal this one, through a block that is at the money.
            tied = undecided & (np.abs(blocks.margin_eur(optimum.prices)) <= SAME_PRICE_EUR)
            splits = list(np.flatnonzero(tied)[:1])
        else:
            # A required block loses money. Only the rejection of another can change that.
            for block in sorted(np.flatnonzero(undecided & chosen), key=lambda at: -surplus[at]):
                only = np.arange(len(blocks)) == block
                yield Branch(bound - max(surplus[block], 0), required, allowed & ~only)
                required = required | only
            return
        for block in splits:
            only = np.arange(len(blocks)) == block
            yield Branch(bound, required, allowed & ~only)
            yield Branch(bound, required | only, allowed)

    def _with_twins_in_turn(self, branch: Branch) -> tuple[Flags, Flags]:
        """Of identical blocks none passes an earlier one, which spares trying every subset."""
        earlier, later = self.twins
        return carried(branch.required, later, earlier), ~carried(~branch.allowed, earlier, later)

    def _dive(self, allowed: Flags, optimum: Optimum) -> None:
        """Finds a valid choice quickly: drops blocks until it is valid, then tries each again."""
        allowed, dropped = allowed.copy(), []
        while len(short := np.flatnonzero(self._short(optimum))):
            if not self._may_match(optimum.welfare) or monotonic() > self.deadline:
                return
            dropped.append(short[np.argmin(optimum.ratio[short] / self.blocks.min_ratio[short])])
            allowed[dropped[-1]] = False
            optimum = self._free_optimum(allowed)
        for block in dropped[:-1]:
            if self.blocks.margin_eur(optimum.prices)[block] > 0 and monotonic() < self.deadline:
                allowed[block] = True
                again = self._free_optimum(allowed)
                allowed[block] = not self._short(again).any()
                optimum = again if allowed[block] else optimum
        if self._may_match(optimum.welfare):
            self._consider(optimum.ratio > SAME_RATIO, optimum, optimum.welfare)

    def _consider(self, chosen: Flags, free: Optimum, welfare_with_minimums: float) -> bool:
        """Says whether the choice is valid, and keeps it if it is the best so far."""
        if free.welfare > welfare_with_minimums + self.program.tolerance:
            return False
        allocation = allocate(self.market, free.prices, chosen)
        if allocation is None:
            return False
        better = free.welfare > self.welfare + self.program.tolerance
        if self.best is None or better or is_preferred(self.market, allocation, self.best):
            self.best, self.welfare = allocation, free.welfare
        return True

    def _free_optimum(self, chosen: Flags) -> Optimum:
        optimum = self.program.solve(np.zeros(len(chosen)), chosen.astype(float))
        if optimum is None:
            raise ClearingFailed("HiGHS found no balanced result.")
        return optimum

    def _short(self, optimum: Optimum) -> Flags:
        """The blocks that are accepted below their minimum ratio."""
        return (optimum.ratio > SAME_RATIO) & (optimum.ratio < self.blocks.min_ratio - SAME_RATIO)

    def _may_match(self, bound: float) -> bool:
        return bound >= self.welfare - self.program.tolerance

    def _gap_to(self, bound: float) -> float:
        missing = bound - self.welfare
        return missing / bound if missing > self.program.tolerance else 0.0
