"""Whose nominations are cut first."""

from typing import NamedTuple

import numpy as np

from markets.common.quantities import Integers
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.values import Units


class Turns(NamedTuple):
    """Each unit's turn to be cut, the lowest first, when it injects and when it withdraws."""

    injecting: Integers
    withdrawing: Integers

    def of(self, units: Integers) -> "Turns":
        return Turns(self.injecting[units], self.withdrawing[units])


def turns_of(units: Units, rules: NominationRules) -> Turns:
    """DTF 22 MPE, section 4: by type. Consultation, 3.3.1: injections then by technology."""
    tier_of: dict[str, int] = {}
    for tier, types in enumerate(rules.order_of_cuts):
        for type in types:
            tier_of.setdefault(type, tier)
    last = len(rules.order_of_cuts)
    tiers = np.array([tier_of.get(type, last) for type in units.type], dtype=np.int64)
    if rules.within_tier != "priority":
        return Turns(tiers, tiers)
    priorities, place = np.unique(-units.priority, return_inverse=True)
    first_of_tier = tiers * len(priorities)
    return Turns(first_of_tier + place, first_of_tier)
