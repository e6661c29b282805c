"""A mixed-integer programme on HiGHS, whose answer is in whole kW."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import TypeAlias

import highspy
import numpy as np

from markets.balancing.rules.cuts import KW_PER_MW, Cover, Row, sum_of, tighten
from markets.balancing.rules.diving import CRUMB, Diver, Found, Switch, minimum_eur
from markets.common.solving import (
    Cause,
    Option,
    OutOfTime,
    SolverFailed,
    new_highs,
    run_until,
    set_options,
)

INFINITY = highspy.kHighsInf
# The share of the time in which further dives follow the first.
_DIVING = 0.1
# The share of the gap that branching near the dive may leave to its own, higher, bound.
_NEAR_GAP = 0.2
# Plain branching. HiGHS's own searches of a neighbourhood are blind to the gap, and run to the end.
_PLAIN: dict[str, Option] = {
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
}

# Pairs of a column and its coefficient.
Terms: TypeAlias = list[tuple[int, float]]

# The name under which balancing's callers catch it.
NoSelection = SolverFailed


@dataclass(frozen=True)
class Solution:
    values: list[float]
    bound_eur: float
    seconds: float
    # Why the search ended before it had come within its gap.
    cut_short_by: Cause | None = None


def mw(power_kw: float) -> float:
    return power_kw / KW_PER_MW


def negated(terms: Terms) -> Terms:
    return [(column, -factor) for column, factor in terms]


class Model:
    """Powers are in MW and costs in euros, which keeps the coefficients near 1."""

    def __init__(self, cut_off: float = INFINITY) -> None:
        # The instant at which any solve is interrupted.
        self.cut_off = cut_off
        # The switches that the relaxation leaves neither on nor off.
        self.undecided: set[int] = set()
        self.constant_eur = 0.0
        self.costs_eur: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._switches: list[Switch] = []
        self._row_bounds: list[tuple[float, float]] = []
        self._row_starts = [0]
        self._terms: Terms = []
        self._covers: list[list[int]] = []

    def column(self, high: float, cost_eur: float = 0, low: float = 0) -> int:
        self._bounds.append((low, high))
        self.costs_eur.append(cost_eur)
        return len(self._bounds) - 1

    def switch(self, off: bool, on: bool, cost_eur: float, zone: str, size_mwh: float) -> int:
        column = self.column(float(on), cost_eur, low=float(not off))
        if off and on:
            self._switches.append(Switch(column, zone, size_mwh))
        return column

    def row(
        self, terms: Iterable[tuple[int, float]], low: float = -INFINITY, high: float = INFINITY
    ) -> int:
        self._terms += terms
        self._row_starts.append(len(self._terms))
        self._row_bounds.append((low, high))
        return len(self._row_bounds) - 1

    def cover(self, rows: Iterable[int]) -> None:
        """Cuts are sought in the sum of these rows. Each has a lower limit, and is in whole kW."""
        if summed := list(rows):
            self._covers.append(summed)

    def solve(self, seconds: float, gap: float, start: list[float] | None = None) -> Solution:
        """Cuts, a dive, branching near the dive, then branching on all, until within the gap."""
        began, bounds = monotonic(), np.array(self._bounds)
        deadline = min(began + seconds, self.cut_off)
        relaxed = self._relaxed(bounds)
        self.undecided |= Diver(relaxed, self._switches).undecided()
        covers = self._loaded_covers(bounds) if self.undecided else []
        try:
            cuts = tighten(relaxed, covers, gap, deadline, self.cut_off)
        except NoSelection:
            relaxed, cuts = self._relaxed(bounds), []
        diver = Diver(relaxed, self._switches, self.cut_off)
        bound_eur, guide = diver.bound_eur, np.array(relaxed.getSolution().col_value)
        if found := diver.search(_DIVING * (deadline - monotonic()), gap):
            if start and (start_eur := self._cost_eur(start)) < found.cost_eur:
                found = Found(start_eur, np.array(start))
            if not diver.is_within(found, gap):
                near = _where_they_agree(bounds, diver.columns, guide, found.values)
                highs = self._load(near, 1, diver.columns, _NEAR_GAP * gap, cuts)
                found = self._improved(found, highs, bound_eur + gap * abs(bound_eur), deadline)
            start = found.values.tolist()
            if diver.is_within(found, gap):
                return Solution(start, bound_eur, monotonic() - began)

        highs = self._load(bounds, 1, diver.columns, gap, cuts)
        if start:
            _start_from(highs, np.array(start))
        try:
            values = _run(highs, deadline if start else self.cut_off)
        except NoSelection as failure:
            if not start:
                raise
            return Solution(start, bound_eur, monotonic() - began, Cause.of(failure))
        if self._switches:
            bound_eur = max(bound_eur, highs.getInfo().mip_dual_bound)
        is_late = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        cause = Cause.TIME_LIMIT if is_late else None
        return Solution(values, bound_eur, monotonic() - began, cause)

    def in_whole_kw(self, solution: Solution | None, seconds: float) -> list[int]:
        """The best values, times 1000 and whole, with the switches as the solution has them.

        Rounding the solution instead would leave crumbs that break a ramp or miss a need by 1 kW.
        """
        bounds = np.array(self._bounds)
        if solution:
            columns = [switch.column for switch in self._switches]
            bounds[columns] = np.rint(np.array(solution.values)[columns])[:, None]
        deadline = min(monotonic() + seconds, self.cut_off)
        values = np.array(_run(self._load(bounds, KW_PER_MW, [], 0), deadline))
        if np.abs(values - np.rint(values)).max() > CRUMB:
            whole = self._load(bounds, KW_PER_MW, range(len(bounds)), 1e-7)
            # Its last digits can take all the time there is, and the flows must still be found.
            values = np.array(_run(whole, (monotonic() + deadline) / 2))
        return [int(value) for value in np.rint(values)]

    def _relaxed(self, bounds: np.ndarray) -> highspy.Highs:
        relaxed = self._load(bounds, 1, [], 0)
        _run(relaxed, self.cut_off)
        if minimum_eur(relaxed, self.cut_off) == INFINITY:
            raise NoSelection(relaxed.modelStatusToString(relaxed.getModelStatus()))
        return relaxed

    def _loaded_covers(self, bounds: np.ndarray) -> list[Cover]:
        is_switch = np.zeros(len(bounds), dtype=bool)
        is_switch[[switch.column for switch in self._switches]] = True
        row = cache(self._row)
        return [Cover(sum_of(map(row, rows)), bounds, is_switch) for rows in self._covers]

    def _improved(
        self, found: Found, highs: highspy.Highs, enough_eur: float, deadline: float
    ) -> Found:
        set_options(highs, objective_target=enough_eur, **_PLAIN)
        _start_from(highs, found.values)
        with suppress(NoSelection):
            values = _run(highs, deadline)
            if (cost_eur := self._cost_eur(values)) < found.cost_eur:
                return Found(cost_eur, np.array(values))
        return found

    def _cost_eur(self, values: list[float]) -> float:
        return self.constant_eur + float(np.dot(values, self.costs_eur))

    def _row(self, number: int) -> Row:
        terms = self._terms[self._row_starts[number] : self._row_starts[number + 1]]
        columns, factors = zip(*terms, strict=True)
        return Row(np.array(columns), np.array(factors, dtype=float), self._row_bounds[number][0])

    def _load(
        self,
        bounds: np.ndarray,
        scale: int,
        whole: Iterable[int],
        gap: float,
        cuts: Iterable[Row] = (),
    ) -> highspy.Highs:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(bounds), len(self._row_bounds)
        lp.offset_, lp.col_cost_ = self.constant_eur * scale, np.array(self.costs_eur)
        lp.col_lower_, lp.col_upper_ = np.round(bounds * scale, 6).T.copy()
        rows = np.array(self._row_bounds).reshape(-1, 2)
        lp.row_lower_, lp.row_upper_ = np.round(rows * scale, 6).T.copy()
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = self._row_starts
        lp.a_matrix_.index_ = [column for column, _ in self._terms]
        lp.a_matrix_.value_ = [factor for _, factor in self._terms]
        kinds = [highspy.HighsVarType.kContinuous] * len(bounds)
        for column in whole:
            kinds[column] = highspy.HighsVarType.kInteger
        lp.integrality_ = kinds

        highs = new_highs(mip_rel_gap=float(gap))
        if highs.passModel(lp) == highspy.HighsStatus.kError:
            raise NoSelection("HiGHS refuses the model.")
        for cut in cuts:
            cut.add_to(highs)
        return highs


def _where_they_agree(
    bounds: np.ndarray, switches: np.ndarray, relaxed: np.ndarray, whole: np.ndarray
) -> np.ndarray:
    """The bounds, with each switch fixed that has one state in both."""
    agreed = switches[np.abs(relaxed[switches] - whole[switches]) <= CRUMB]
    near = bounds.copy()
    near[agreed] = np.rint(whole[agreed])[:, None]
    return near


def _start_from(highs: highspy.Highs, values: np.ndarray) -> None:
    highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)


def _run(highs: highspy.Highs, deadline: float) -> list[float]:
    """Presolve can take a model of very large and very small figures for infeasible."""
    for presolve in ("choose", "off"):
        set_options(highs, presolve=presolve)
        status = run_until(highs, deadline)
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            return list(highs.getSolution().col_value)
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTime("The time limit is reached.")
        highs.clearSolver()
    raise NoSelection(highs.modelStatusToString(status))
