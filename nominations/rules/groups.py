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


def follows_position(
    type: str, side: str, rules: NominationRules, is_commercial: bool = False
) -> bool:
    """DTF 22 MPE, notes 2 and 7: GME itself nominates these units, at their position.

    So it does with a commercial portfolio, since step 2 adds up the physical ones alone.
    """
    if is_commercial and rules.group_by == "zone":
        return True
    return type in rules.ungrouped_types or side not in rules.grouped_sides


def balance_unit_of_each(units: Units) -> list[str]:
    """DTF 22 MPE, sections 1 and 3: the one that Terna names for its BRP, zone and side, if any."""
    if not units.is_balance_unit.any():
        return [BALANCE_UNITS[side] for side in units.side]
    places = list(zip(units.brp, units.zone, units.side, strict=True))
    rows = np.flatnonzero(units.is_balance_unit).tolist()
    named = {places[row]: units.code[row] for row in rows}
    return [named.get(place) or BALANCE_UNITS[place[-1]] for place in places]


def form_groups(units: Units, rules: NominationRules) -> tuple[list[Group], Integers]:
    """DTF 22 MPE, section 2, step 2: the sorted groups, and each unit's index among them."""
    by_portfolio = rules.group_by == "portfolio"
    balance_units = units.portfolio if by_portfolio else balance_unit_of_each(units)
    kinds = list(zip(units.type, units.side, units.is_commercial.tolist(), strict=True))
    is_grouped = {kind: not follows_position(*kind[:2], rules, kind[2]) for kind in set(kinds)}
    grouped = np.flatnonzero([is_grouped[kind] for kind in kinds])
    key = np.zeros(len(units.code), dtype=np.int64)
    for names in (units.brp, units.zone, balance_units):
        rank = {name: place for place, name in enumerate(sorted(set(names)))}
        key = key * len(rank) + np.array([rank[name] for name in names], dtype=np.int64)
    group_of = np.full(len(units.code), NO_GROUP, dtype=np.int64)
    _, first, group_of[grouped] = np.unique(key[grouped], return_index=True, return_inverse=True)
    leaders = grouped[first].tolist()
    return [Group(units.brp[at], units.zone[at], balance_units[at]) for at in leaders], group_of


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
