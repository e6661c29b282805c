"""Which units are checked together."""

import numpy as np

from markets.common.quantities import Integers
from markets.common.vocabulary import Side
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.values import Group, Units

NO_GROUP = -1

BALANCE_UNITS: dict[str, str] = {
    Side.INJECTION: "BALANCE-INJECTION",
    Side.WITHDRAWAL: "BALANCE-WITHDRAWAL",
}


def follows_position(type: str, side: str, rules: NominationRules) -> bool:
    """DTF 22 MPE, notes 2 and 7: GME itself nominates these units, at their position."""
    return type in rules.ungrouped_types or side not in rules.grouped_sides


def form_groups(units: Units, rules: NominationRules) -> tuple[list[Group], Integers]:
    """DTF 22 MPE, section 2, step 2: the sorted groups, and each unit's index among them."""
    by_portfolio = rules.group_by == "portfolio"
    balance_units = units.portfolio if by_portfolio else [BALANCE_UNITS[s] for s in units.side]
    keys = [
        None if follows_position(type, side, rules) else (brp, zone, balance_unit)
        for type, side, brp, zone, balance_unit in zip(
            units.type, units.side, units.brp, units.zone, balance_units, strict=True
        )
    ]
    groups = [Group(*key) for key in sorted({key for key in keys if key})]
    index: dict[object, int] = {group: number for number, group in enumerate(groups)}
    return groups, np.array([index.get(key, NO_GROUP) for key in keys], dtype=np.int64)


def sum_by(values: Integers, index: Integers, count: int) -> Integers:
    """Adds up the rows of `values` by their `index`. Rows of `NO_GROUP` count nowhere."""
    totals = np.zeros((count + 1, *values.shape[1:]), dtype=values.dtype)
    np.add.at(totals, index, values)
    return totals[:count]
