"""A mixed-integer programme on HiGHS, whose answer is in whole kW."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import highspy
import numpy as np

KW_PER_MW = 1000
INFINITY = highspy.kHighsInf
_CRUMB = 1e-6
# A share of the cost, below which a dive doesn't try the other way.
_SMALL_RISE = 1e-4

# Pairs of a column and its coefficient.
Terms: TypeAlias = list[tuple[int, float]]


class NoSelection(Exception):
    """The solver found no result in its time."""


@dataclass(frozen=True)
class Solution:
    values: list[float]
    bound_eur: float
    seconds: float


def mw(power_kw: float) -> float:
    return power_kw / KW_PER_MW


def negated(terms: Terms) -> Terms:
    return [(column, -factor) for column, factor in terms]


class Model:
    """Powers are in MW and costs in euros, which keeps the coefficients near 1."""

    def __init__(self) -> None:
        self.constant_eur = 0.0
        self.costs_eur: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._switches: list[int] = []
        self._row_bounds: list[tuple[float, float]] = []
        self._row_starts = [0]
        self._terms: Terms = []

    def column(self, high: float, cost_eur: float = 0, low: float = 0) -> int:
        self._bounds.append((low, high))
        self.costs_eur.append(cost_eur)
        return len(self._bounds) - 1

    def switch(self, off: bool, on: bool, cost_eur: float) -> int:
        column = self.column(float(on), cost_eur, low=float(not off))
        if off and on:
            self._switches.append(column)
        return column

    def row(
        self, terms: Iterable[tuple[int, float]], low: float = -INFINITY, high: float = INFINITY
    ) -> None:
        self._terms += terms
        self._row_starts.append(len(self._terms))
        self._row_bounds.append((low, high))

    def solve(self, seconds: float, gap: float, start: list[float] | None = None) -> Solution:
        """A dive from the relaxation is often close enough. If not, branching starts from it."""
        bounds = np.array(self._bounds)
        relaxed = self._load(bounds, 1, [], seconds, 0)
        bound_eur = _minimum_eur(relaxed)
        if bound_eur == INFINITY:
            bound_eur = -INFINITY
        elif (cost_eur := _dive(relaxed, self._switches, bound_eur)) < INFINITY:
            dived = list(relaxed.getSolution().col_value)
            if cost_eur - bound_eur <= gap * abs(cost_eur):
                return Solution(dived, bound_eur, relaxed.getRunTime())
            start = min(start or dived, dived, key=lambda values: np.dot(values, self.costs_eur))

        spent_s = relaxed.getRunTime()
        highs = self._load(bounds, 1, self._switches, max(seconds - spent_s, seconds / 10), gap)
        if start:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.array(start))
        values = _run(highs)
        if self._switches:
            bound_eur = max(bound_eur, highs.getInfo().mip_dual_bound)
        return Solution(values, bound_eur, spent_s + highs.getRunTime())

    def in_whole_kw(self, solution: Solution | None, seconds: float) -> list[int]:
        """The best values, times 1000 and whole, with the switches as the solution has them.

        Rounding the solution instead would leave crumbs that break a ramp or miss a need by 1 kW.
        """
        bounds = np.array(self._bounds)
        if solution:
            bounds[self._switches] = np.rint(np.array(solution.values)[self._switches])[:, None]
        values = np.array(_run(self._load(bounds, KW_PER_MW, [], seconds, 0)))
        if np.abs(values - np.rint(values)).max() > _CRUMB:
            values = np.array(
                _run(self._load(bounds, KW_PER_MW, range(len(bounds)), seconds, 1e-7))
            )
        return [int(value) for value in np.rint(values)]

    def _load(
        self, bounds: np.ndarray, scale: int, whole: Iterable[int], seconds: float, gap: float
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

        highs = highspy.Highs()
        # One thread, since a pool of them hangs in a forked worker.
        options = {
            "output_flag": False,
            "threads": 1,
            "time_limit": float(seconds),
            "mip_rel_gap": float(gap),
        }
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS takes no {name} of {value}.")
        if highs.passModel(lp) == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refuses the model.")
        return highs


def _run(highs: highspy.Highs) -> list[float]:
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        raise NoSelection(highs.modelStatusToString(highs.getModelStatus()))
    return list(highs.getSolution().col_value)


def _minimum_eur(relaxed: highspy.Highs) -> float:
    """Infinite if there is none, or if the time is over."""
    relaxed.run()
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return float(INFINITY)
    return float(relaxed.getInfo().objective_function_value)


def _dive(relaxed: highspy.Highs, switches: list[int], cost_eur: float) -> float:
    """Sets the highest fractional switch on, or off if that is cheaper, until none is left."""

    def fixed(column: int, state: int) -> float:
        relaxed.changeColBounds(column, state, state)
        return _minimum_eur(relaxed)

    while cost_eur < INFINITY:
        states = np.array(relaxed.getSolution().col_value)[switches]
        fractional = np.flatnonzero(np.abs(states - np.rint(states)) > _CRUMB)
        if not fractional.size:
            break
        column = switches[fractional[states[fractional].argmax()]]
        on_eur = fixed(column, 1)
        if on_eur - cost_eur <= _SMALL_RISE * abs(cost_eur):
            cost_eur = on_eur
        elif (cost_eur := fixed(column, 0)) > on_eur:
            cost_eur = fixed(column, 1)
    return cost_eur
