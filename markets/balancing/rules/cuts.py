"""Rows that every whole result keeps, and that the relaxation breaks by running part of a plant.

An area that lacks 100 MW, and has only plants of 400 MW left, must start a whole one, where the
relaxation starts a quarter. Mixed-integer rounding says so. It is worked out in whole kW, so that
no rounding error can cut off a result, and the bound stays true.
"""

from collections.abc import Iterable, Sequence
from math import inf
from time import monotonic
from typing import NamedTuple

import highspy
import numpy as np

from markets.balancing.rules.diving import CRUMB, minimum_eur
from markets.common.quantities import Integers
from markets.common.solving import SolverFailed

KW_PER_MW = 1000
# How far the relaxation must lie beyond a cut, measured in switches.
_LEAST_DEPTH = 1e-3
# A need that is nearly a whole number of plants gives a cut that is slight, and hard on the solver.
_LEAST_REMAINDER = 0.01
# The rounds end when one raises the bound by no more than this share of the gap.
_LEAST_GAIN = 0.02
_MOST_ROUNDS = 12


class Row(NamedTuple):
    """The columns, each times its factor, add up to `low` at least."""

    columns: np.ndarray
    factors: np.ndarray
    low: float

    def add_to(self, highs: highspy.Highs) -> None:
        highs.addRow(self.low, highspy.kHighsInf, len(self.columns), self.columns, self.factors)


def sum_of(rows: Iterable[Row]) -> Row:
    columns, factors, lows = zip(*rows, strict=True)
    distinct, places = np.unique(np.concatenate(columns), return_inverse=True)
    totals = np.bincount(places, np.concatenate(factors))
    return Row(distinct[totals != 0].astype(np.int32), totals[totals != 0], sum(lows))


class Cover:
    """A row in MW, which switches must cover together with columns that can take any value."""

    def __init__(self, row: Row, bounds: np.ndarray, is_switch: np.ndarray) -> None:
        whole = is_switch[row.columns]
        self.switches, self.sizes_kw = row.columns[whole], _in_kw(row.factors[whole])
        self.others, self.factors = row.columns[~whole], row.factors[~whole]
        ends = bounds[self.others] * self.factors[:, None]
        self.least: np.ndarray = ends.min(axis=1)
        self.most: np.ndarray = ends.max(axis=1)
        self.low = row.low

    def cut(self, values: np.ndarray) -> Row | None:
        """The rounding of this row that the values break most, if they break any."""
        states = values[self.switches]
        undecided = np.abs(states - np.rint(states)) > CRUMB
        if not undecided.any():
            return None
        # Each other term is either taken at its most, or stays in the cut, counted from its least.
        given = values[self.others] * self.factors
        stays = given - self.least < self.most - given
        assumed = np.where(stays, self.least, self.most)
        if not np.isfinite(assumed).all():
            return None
        need_kw = int(_in_kw(self.low) - _in_kw(assumed).sum())
        relief_kw = KW_PER_MW * (given - assumed)[stays].sum()
        plants_kw = np.abs(self.sizes_kw[undecided])
        if self.sizes_kw @ states + relief_kw - need_kw > plants_kw.sum():
            return None

        divisors_kw = np.r_[plants_kw, plants_kw // 2, plants_kw // 4, np.abs(self.sizes_kw).max()]
        divisors_kw = np.unique(divisors_kw[divisors_kw > 0])
        roundings = (
            self._rounded(states, states > level - CRUMB, need_kw, relief_kw, divisors_kw)
            for level in np.unique([*states[undecided], 1])
        )
        depth, weights_kw, low_kw = max(roundings, key=lambda rounding: rounding[0])
        if depth < _LEAST_DEPTH:
            return None
        return Row(
            np.r_[self.switches, self.others[stays]],
            np.r_[weights_kw / KW_PER_MW, self.factors[stays]],
            low_kw / KW_PER_MW + assumed[stays].sum(),
        )

    def _rounded(
        self,
        states: np.ndarray,
        running: np.ndarray,
        need_kw: int,
        relief_kw: float,
        divisors_kw: Integers,
    ) -> tuple[float, Integers, int]:
        """The deepest cut's depth, weights and need, with the running units counted by stopping."""
        signs = np.where(running, -1, 1)
        need_kw -= int(self.sizes_kw[running].sum())
        remainders_kw = need_kw % divisors_kw
        wholes, parts_kw = np.divmod(signs * self.sizes_kw, divisors_kw[:, None])
        weights_kw = wholes * remainders_kw[:, None] + np.minimum(parts_kw, remainders_kw[:, None])
        weights_kw *= signs
        lows_kw = (need_kw // divisors_kw + 1) * remainders_kw + weights_kw[:, running].sum(axis=1)

        lacking_kw = lows_kw - weights_kw @ states - relief_kw
        depths = lacking_kw / np.maximum(np.linalg.norm(weights_kw, axis=1), 1)
        shares = remainders_kw / divisors_kw
        depths[np.minimum(shares, 1 - shares) < _LEAST_REMAINDER] = 0
        deepest = depths.argmax()
        return depths[deepest], weights_kw[deepest], lows_kw[deepest]


def tighten(
    relaxed: highspy.Highs, covers: Sequence[Cover], gap: float, deadline: float, cut_off: float
) -> list[Row]:
    """Adds cuts to a solved relaxation, in rounds until `deadline`, and leaves it solved."""
    cuts: list[Row] = []
    for _ in range(_MOST_ROUNDS):
        if monotonic() >= deadline:
            break
        before_eur, values = relaxed.getObjectiveValue(), np.array(relaxed.getSolution().col_value)
        for cut in filter(None, (cover.cut(values) for cover in covers)):
            cut.add_to(relaxed)
            cuts.append(cut)
        if (bound_eur := minimum_eur(relaxed, cut_off)) == inf:
            raise SolverFailed("The cuts are beyond the solver's precision.")
        if bound_eur - before_eur <= _LEAST_GAIN * gap * abs(bound_eur):
            break
    return cuts


def _in_kw(power_mw: np.ndarray | float) -> Integers:
    return np.rint(np.asarray(power_mw) * KW_PER_MW).astype(np.int64)
