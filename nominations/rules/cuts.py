"""The step that holds a group to its commercial position."""

import numpy as np

from markets.common.quantities import Integers
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.groups import NO_GROUP, sum_by
from nominations.rules.pro_rata import share_out
from nominations.rules.values import Units


def cut_to_position(
    value_kw: Integers,
    net_sale_kw: Integers,
    group_of: Integers,
    units: Units,
    registered_at: Integers | None,
    rules: NominationRules,
) -> Integers:
    """DTF 22 MPE, section 2, step 2, and section 4: cut until the sum is between 0 and the sale."""
    total_kw = sum_by(value_kw, group_of, len(net_sale_kw))
    excess_kw = total_kw - np.clip(total_kw, np.minimum(net_sale_kw, 0), np.maximum(net_sale_kw, 0))
    by_code = np.array(sorted(range(len(group_of)), key=units.code.__getitem__), dtype=np.int64)
    rows = by_code[group_of[by_code] != NO_GROUP]
    rank, period = np.nonzero(value_kw[rows] * np.sign(excess_kw)[group_of[rows]] > 0)
    unit = rows[rank]
    values = value_kw[unit, period]
    tier_of = {
        type: n for n, tier in reversed(list(enumerate(rules.order_of_cuts))) for type in tier
    }
    tiers = np.array([tier_of.get(t, len(rules.order_of_cuts)) for t in units.type], dtype=np.int64)
    cell = group_of[unit] * value_kw.shape[1] + period
    keys = [cell, tiers[unit]]
    if rules.within_tier == "priority":
        keys.append(np.where(values > 0, -units.priority[unit], 0))
    elif rules.within_tier == "latest-first":
        if registered_at is None:
            raise ValueError("Cutting the latest first needs the instants of registration.")
        keys += [~registered_at[unit, period], -rank]
    order = np.lexsort(keys[::-1])
    first = np.ones(len(order), dtype=np.bool_)
    first[1:] = (np.diff(np.stack(keys)[:, order]) != 0).any(axis=0)
    pool_of, pool_cell, sizes = np.cumsum(first) - 1, cell[order][first], np.abs(values[order])
    totals = sum_by(sizes, pool_of, len(pool_cell))
    before = np.cumsum(totals) - totals
    before -= before[np.searchsorted(pool_cell, pool_cell)]
    amounts = np.clip(np.abs(excess_kw).ravel()[pool_cell] - before, 0, totals)
    result = value_kw.copy()
    result[unit[order], period[order]] -= np.sign(values[order]) * share_out(
        amounts, sizes, pool_of
    )
    return result
