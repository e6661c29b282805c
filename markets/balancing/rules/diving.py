"""Good whole results from the relaxation, where branching on a national fleet would take hours."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from math import inf
from time import monotonic
from typing import NamedTuple

import highspy
import numpy as np

from markets.common.solving import OutOfTime, run_until

CRUMB = 1e-6
# A dive rounds a switch without trying its other state, if the cost rises by no more than this
# share. Each value leads to other results.
_BOLDNESS = (2e-4, 1e-3, 2e-5, 5e-4)


class Switch(NamedTuple):
    column: int
    zone: str
    # The energy to which switching on commits the unit.
    size_mwh: float


class Found(NamedTuple):
    cost_eur: float
    values: np.ndarray


def minimum_eur(relaxed: highspy.Highs, cut_off: float = inf) -> float:
    """Infinite if there is none."""
    status = run_until(relaxed, cut_off)
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime("The time limit is reached.")
    if status != highspy.HighsModelStatus.kOptimal:
        return inf
    return float(relaxed.getObjectiveValue())


class Diver:
    """Works on a solved relaxation, whose bounds it changes."""

    def __init__(
        self, relaxed: highspy.Highs, switches: Sequence[Switch], cut_off: float = inf
    ) -> None:
        self.relaxed, self.bound_eur = relaxed, float(relaxed.getObjectiveValue())
        self.cut_off = cut_off
        self.columns = np.array([switch.column for switch in switches], dtype=np.int32)
        self.zones = np.array([switch.zone for switch in switches])
        self.sizes_mwh = np.array([switch.size_mwh for switch in switches])

    def search(self, seconds: float, gap: float) -> Found | None:
        """One whole dive, which only the cut-off ends. Then zone by zone again, for `seconds`."""
        deadline = monotonic() + seconds
        best = self._dive(self.bound_eur, _BOLDNESS[0])
        self.cut_off = min(self.cut_off, deadline)
        with suppress(OutOfTime):
            for boldness, zone in product(_BOLDNESS[1:], np.unique(self.zones)):
                if not best or self.is_within(best, gap):
                    break
                self._free(zone, best)
                found = self._dive(minimum_eur(self.relaxed, self.cut_off), boldness, best.cost_eur)
                best = found or best
        return best

    def undecided(self) -> set[int]:
        """The switches that are neither on nor off."""
        states = np.array(self.relaxed.getSolution().col_value)[self.columns]
        return set(self.columns[np.abs(states - np.rint(states)) > CRUMB].tolist())

    def is_within(self, found: Found, gap: float) -> bool:
        return found.cost_eur - self.bound_eur <= gap * abs(found.cost_eur)

    def _free(self, zone: str, best: Found) -> None:
        states, free = np.rint(best.values[self.columns]), self.zones == zone
        low, high = np.where(free, 0.0, states), np.where(free, 1.0, states)
        self.relaxed.changeColsBounds(len(self.columns), self.columns, low, high)

    def _dive(self, cost_eur: float, boldness: float, to_beat_eur: float = inf) -> Found | None:
        """Fixes the weightiest fractional switch, until none is left."""
        while cost_eur < to_beat_eur:
            values = np.array(self.relaxed.getSolution().col_value)
            states = values[self.columns]
            fractional = np.abs(states - np.rint(states)) > CRUMB
            if not fractional.any():
                return Found(cost_eur, values)
            weights = np.where(fractional, states * self.sizes_mwh, -1)
            column, nearer = int(self.columns[weights.argmax()]), round(states[weights.argmax()])
            rounded_eur = self._fixed(column, nearer)
            if rounded_eur - cost_eur <= boldness * abs(cost_eur):
                cost_eur = rounded_eur
            elif (cost_eur := self._fixed(column, 1 - nearer)) > rounded_eur:
                cost_eur = self._fixed(column, nearer)
        return None

    def _fixed(self, column: int, state: int) -> float:
        self.relaxed.changeColBounds(column, state, state)
        return minimum_eur(self.relaxed, self.cut_off)
