"""The nominations that the check would leave alone, with nothing to balance."""

import numpy as np

from markets.common.quantities import Flags, Integers
from nominations.rules.groups import NO_GROUP, cells_of, sum_by
from nominations.rules.margins import stretch
from nominations.rules.pro_rata import share_out
from nominations.rules.values import Inputs, Origin, Outcome, Units


def propose(
    units: Units,
    inputs: Inputs,
    outcome: Outcome,
    movable: Flags,
    flexible: Flags,
    stretches_zero: bool = True,
) -> Integers:
    """[units, periods]: each start of `outcome`, moved by as few kW as will do.

    Only `movable` cells change. A value goes within its limits, and then toward its own sale as far
    as its group needs. Only a `flexible` unit goes past that sale. What is still over is left.
    A stretch that the group can't make room for is left to the check. Where the check
    doesn't stretch a 0, a unit that it would leave at rest below its interval stays at rest.
    """
    movable = movable & (outcome.origin != Origin.POSITION)
    # What the check makes of a value that it can't leave alone counts for its group all the same.
    value_kw = stretch(outcome.within_margins_kw, inputs.min_kw, inputs.max_kw, stretches_zero)
    is_within = (inputs.min_kw <= value_kw) & (value_kw <= inputs.max_kw)
    grouped = np.flatnonzero(outcome.group_of != NO_GROUP)
    totals_kw = sum_by(value_kw[grouped], outcome.group_of[grouped], len(outcome.groups))
    gap_kw = outcome.net_sale_kw - totals_kw

    # In the order of their codes, which settles ties as the check does.
    concerned = grouped[np.count_nonzero(gap_kw, axis=1)[outcome.group_of[grouped]] > 0].tolist()
    rows = np.array(sorted(concerned, key=units.code.__getitem__), dtype=np.int64)
    group_of, given = outcome.group_of[rows], inputs.of(rows)
    way = np.sign(gap_kw)[group_of] * (movable & is_within)[rows]
    pool_of = cells_of(group_of, gap_kw.shape[1])
    room_kw = (np.where(way > 0, given.max_kw, given.min_kw) - value_kw[rows]) * way
    to_sale_kw = np.maximum((-given.position_kw - value_kw[rows]) * way, 0)

    due_kw = np.abs(gap_kw).ravel()
    moved_kw = _share_within(due_kw, to_sale_kw, np.minimum(to_sale_kw, room_kw), pool_of)
    due_kw = due_kw - sum_by(moved_kw.ravel(), pool_of.ravel(), len(due_kw))
    further_kw = (room_kw - moved_kw) * flexible[rows, None]
    moved_kw += _share_within(due_kw, further_kw, further_kw, pool_of)

    stretch_way = np.sign(value_kw[rows] - outcome.within_margins_kw[rows])
    value_kw[rows] += way * moved_kw

    # The check stretches after it cuts. Nominated beforehand, a stretch would get other units cut.
    totals_kw = sum_by(value_kw[rows], group_of, len(outcome.groups))
    sale_kw = outcome.net_sale_kw
    over_kw = totals_kw - totals_kw.clip(np.minimum(sale_kw, 0), np.maximum(sale_kw, 0))
    movable[rows] &= stretch_way * over_kw[group_of] <= 0
    return np.where(movable, value_kw, outcome.start_kw)


def _share_within(
    due_kw: Integers, weights: Integers, caps_kw: Integers, pool_of: Integers
) -> Integers:
    """Each pool's due, pro rata. What a share has above its cap goes to the others."""
    shares_kw = np.zeros(weights.size, dtype=np.int64)
    cells = np.flatnonzero(caps_kw)
    while len(cells):
        pool, cap_kw = pool_of.ravel()[cells], caps_kw.ravel()[cells]
        pools, place = np.unique(pool, return_inverse=True)
        total_kw = sum_by(cap_kw, place, len(pools))
        share_kw = share_out(np.minimum(due_kw[pools], total_kw), weights.ravel()[cells], place)
        is_full = (share_kw > cap_kw) | (total_kw <= due_kw[pools])[place]
        shares_kw[cells] = np.where(is_full, cap_kw, share_kw)
        due_kw = due_kw - sum_by(cap_kw * is_full, pool, len(due_kw))
        cells = cells[~is_full & np.isin(pool, pool[is_full])]
    return shares_kw.reshape(weights.shape)
