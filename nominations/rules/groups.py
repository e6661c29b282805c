"""Which units are checked together."""

from collections import defaultdict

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
    members: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    facts = zip(units.type, units.side, units.brp, units.zone, balance_units, strict=True)
    for unit, (type, side, brp, zone, balance_unit) in enumerate(facts):
        if not follows_position(type, side, rules):
            members[brp, zone, balance_unit].append(unit)
    keys = sorted(members)
    group_of = np.full(len(units.code), NO_GROUP, dtype=np.int64)
    group_of[[unit for key in keys for unit in members[key]]] = np.repeat(
        np.arange(len(keys)), [len(members[key]) for key in keys]
    )
    return [Group(*key) for key in keys], group_of


def sum_by(values: Integers, index: Integers, count: int) -> Integers:
    """Adds up the rows of `values` into `count` rows, by their `index`."""
    totals = np.zeros((count, *values.shape[1:]), dtype=np.int64)
    if values.ndim > 1:
        # numpy adds far faster through a flat index than by rows.
        index = cells_of(index, values.shape[1])
    np.add.at(totals.ravel(), index.ravel(), values.ravel())
    return totals


def cells_of(rows: Integers, periods: int) -> Integers:
    """[rows, periods]: where the cells of these rows lie in a flattened array."""
    return rows[:, None] * periods + np.arange(periods)
