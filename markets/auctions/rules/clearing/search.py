"""Which blocks to accept: branch and bound over the programme of welfare.

A choice of blocks is valid if, left free between 0 and 1 like simple offers, each still reaches
its minimum ratio. Then none loses money, and one that is partly accepted is at the money.
"""

import heapq
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from math import inf
from time import monotonic

import numpy as np

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import carried
from markets.auctions.rules.clearing.solver import KW_PER_MW, SAME_POWER_KW, SAME_PRICE_EUR
from markets.auctions.rules.clearing.ties import allocate, is_preferred
from markets.auctions.rules.clearing.welfare import Optimum, WelfareProgram
from markets.common.quantities import Flags
from markets.common.solving import MOST_CULPRITS, Cause, OutOfTime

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
    """It looks for better choices until `deadline`, and interrupts the solver at `cut_off`."""

    def __init__(self, market: Market, deadline: float, cut_off: float = inf) -> None:
        self.market, self.blocks, self.deadline = market, market.blocks, deadline
        self.program = WelfareProgram(market, cut_off)
        self.twins = market.twin_blocks()
        self.best: Allocation | None = None
        self.welfare = -np.inf
        self._best_choice: Flags | None = None
        # For the largest blocks `SAME_RATIO` alone would be a whole kW.
        self._same_ratio = np.minimum(
            SAME_RATIO, SAME_POWER_KW / KW_PER_MW / self.blocks.peak_mw / 10
        )
        # Is given each allocation before it becomes the best, and raises to refuse it.
        self._check: Callable[[Allocation], object] = lambda allocation: None
        self._waiting: list[tuple[float, int, Branch]] = []
        self._arrival, self._explored = count(), 0
        # By block: how often the search has turned on it, and the most welfare given up over it.
        self._turns = np.zeros(len(self.blocks))
        self._given_up = np.full(len(self.blocks), -np.inf)

    def run(self) -> tuple[Allocation, float]:
        """The best valid allocation, and its gap to the bound."""
        everything = np.ones(len(self.blocks), bool)
        bound = inf
        with suppress(ClearingFailed):
            root = self._free_optimum(everything)
            bound, self._turns = root.welfare, self._short(root).astype(float)
            self._dive(everything, root)
        if len(self.blocks):
            self._wait(Branch(bound, ~everything, everything))
        if self.best is None:
            self._dive(~everything, self._free_optimum(~everything))
        if self.best is None:
            raise ClearingFailed("HiGHS found no balanced result.")
        self.go_on()
        return self.best, self.gap_of(self.welfare)

    def insist(
        self, check: Callable[[Allocation], object], deadline: float, cut_off: float
    ) -> None:
        """From now on, only an allocation that passes `check` can become the best."""
        self._check, self.deadline, self.program.program.deadline = check, deadline, cut_off

    def go_on(self) -> None:
        while self.is_unfinished and monotonic() <= self.deadline:
            branch = self._waiting[0][2]
            self._explored += 1
            if self._explored % BRANCHES_PER_DIVE == 0:
                with suppress(ClearingFailed):
                    self._dive(branch.allowed, self._free_optimum(branch.allowed))
            try:
                children = list(self._explore(branch))
            except OutOfTime:
                return
            except ClearingFailed:
                children = self._around_failure(branch)
            heapq.heappop(self._waiting)
            for child in children:
                self._wait(child)

    @property
    def is_unfinished(self) -> bool:
        if not self._waiting or not self._may_match(bound := self._waiting[0][2].bound):
            return False
        return self._explored < PATIENT_BRANCHES or self._gap(bound, self.welfare) > NEGLIGIBLE_GAP

    def gap_of(self, welfare: float) -> float:
        """The share of the bound that a result of this welfare may be missing."""
        open_bounds = [branch.bound for _, _, branch in self._waiting[:1]]
        return self._gap(max([self.welfare, *open_bounds, *self._given_up]), welfare)

    def obstacle(self) -> tuple[Cause, tuple[int, ...]] | None:
        """Why a better choice may have been missed, and the numbers of the blocks behind it."""
        lost = np.array([self._gap(bound, self.welfare) for bound in self._given_up])
        if lost.any():
            cause, blame = Cause.NUMERICAL, lost
        elif self.is_unfinished and self.gap_of(self.welfare) > NEGLIGIBLE_GAP:
            cause, blame = Cause.TIME_LIMIT, self._turns
        else:
            return None
        worst = np.argsort(-blame, kind="stable")[: min(np.count_nonzero(blame), MOST_CULPRITS)]
        return cause, tuple(self.market.book.offer[self.blocks.first_row[worst]].tolist())

    def _wait(self, branch: Branch) -> None:
        if self._may_match(branch.bound):
            heapq.heappush(self._waiting, (-branch.bound, -next(self._arrival), branch))

    def _around_failure(self, branch: Branch) -> list[Branch]:
        """Tries without the most lopsided block that takes part, and once more with it."""
        bound, taking_part = branch.bound, branch.allowed
        with suppress(ClearingFailed):
            low_ratio = branch.required * self.blocks.min_ratio
            if optimum := self.program.solve(low_ratio, branch.allowed.astype(float)):
                bound = min(bound, optimum.welfare)
                chosen = branch.required | (optimum.ratio > self._same_ratio)
                taking_part = chosen if chosen.any() else taking_part
        if not taking_part.any():
            return []
        suspect = np.argmax(self.blocks.lopsidedness * taking_part)
        only = np.arange(len(self.blocks)) == suspect
        if branch.required[suspect]:
            self._given_up[suspect] = max(self._given_up[suspect], bound)
            return []
        return [
            Branch(bound, branch.required, branch.allowed & ~only),
            Branch(bound, branch.required | only, branch.allowed),
        ]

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
        chosen = required | (optimum.ratio > self._same_ratio)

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
                self._turns += only & (surplus < slack)
                yield Branch(bound - max(surplus[block], 0), required, allowed & ~only)
                required = required | only
            return
        for block in splits:
            only = np.arange(len(blocks)) == block
            self._turns += only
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
            self._consider(optimum.ratio > self._same_ratio, optimum, optimum.welfare)

    def _consider(self, chosen: Flags, free: Optimum, welfare_with_minimums: float) -> bool:
        """Says whether the choice is valid, and keeps it if it is the best so far."""
        if free.welfare > welfare_with_minimums + self.program.tolerance:
            return False
        if self._best_choice is not None and np.array_equal(chosen, self._best_choice):
            return True
        if (allocation := self._allocation(chosen, free)) is None:
            return False
        better = free.welfare > self.welfare + self.program.tolerance
        if self.best is None or better or is_preferred(self.market, allocation, self.best):
            self._check(allocation)
            self.best, self.welfare, self._best_choice = allocation, free.welfare, chosen
        return True

    def _allocation(self, chosen: Flags, free: Optimum) -> Allocation | None:
        solver = self.program.program
        allocation = allocate(self.market, free.prices, chosen, solver.deadline)
        if allocation or np.any(free.ratio < chosen * self.blocks.min_ratio):
            return allocation
        # The optimum is one, so its prices are off, from errors that earlier solves have left.
        solver.highs.clearSolver()
        prices = self._free_optimum(chosen).prices
        if allocation := allocate(self.market, prices, chosen, solver.deadline):
            return allocation
        raise ClearingFailed("No allocation fits the solver's own prices.")

    def _free_optimum(self, chosen: Flags) -> Optimum:
        optimum = self.program.solve(np.zeros(len(chosen)), chosen.astype(float))
        if optimum is None:
            raise ClearingFailed("HiGHS found no balanced result.")
        return optimum

    def _short(self, optimum: Optimum) -> Flags:
        """The blocks that are accepted below their minimum ratio."""
        return (optimum.ratio > self._same_ratio) & (
            optimum.ratio < self.blocks.min_ratio - self._same_ratio
        )

    def _may_match(self, bound: float) -> bool:
        return bound >= self.welfare - self.program.tolerance

    def _gap(self, bound: float, welfare: float) -> float:
        if bound <= max(welfare, 0) + self.program.tolerance:
            return 0.0
        return 1 - max(welfare, 0) / bound
