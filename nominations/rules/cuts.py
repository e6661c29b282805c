"""The step that holds a group to its commercial position."""

from typing import NamedTuple

import numpy as np

from markets.common.quantities import Integers
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.groups import sum_by
from nominations.rules.order_of_cuts import Turns
from nominations.rules.pro_rata import share_out


class Candidates(NamedTuple):
    """Nominations that add to an excess. A pool is one group in one period."""

    size_kw: Integers
    pool: Integers
    turn: Integers


def excess_over_position(total_kw: Integers, net_sale_kw: Integers) -> Integers:
    """DTF 22 MPE, section 2, step 2: by how much a sum lies outside zero to the net sale."""
    return total_kw - np.clip(total_kw, np.minimum(net_sale_kw, 0), np.maximum(net_sale_kw, 0))


def cut_to_position(
    value_kw: Integers,
    net_sale_kw: Integers,
    group_of: Integers,
    turns: Turns,
    registered_at: Integers | None,
    rules: NominationRules,
) -> Integers:
    """DTF 22 MPE, section 2, step 2: the nominations that have the excess's sign give it up.

    A group's units come in the order of their codes, which settles ties.
    """
    groups, periods = net_sale_kw.shape
    excess_kw = excess_over_position(sum_by(value_kw, group_of, groups), net_sale_kw)
    cells = np.flatnonzero(value_kw * np.sign(excess_kw)[group_of] > 0)
    unit = cells // periods
    signed_kw = value_kw.ravel()[cells]
    candidates = Candidates(
        size_kw=np.abs(signed_kw),
        pool=cells + (group_of[unit] - unit) * periods,
        turn=np.where(signed_kw > 0, turns.injecting[unit], turns.withdrawing[unit]),
    )
    due_kw = np.abs(excess_kw).ravel()
    if rules.within_tier != "latest-first":
        cuts_kw = _pro_rata(candidates, due_kw)
    elif registered_at is None:
        raise ValueError("Cutting the latest first needs the instants of registration.")
    else:
        cuts_kw = _latest_first(candidates, due_kw, registered_at.ravel()[cells])
    result_kw = value_kw.copy()
    result_kw.ravel()[cells] = signed_kw - np.sign(signed_kw) * cuts_kw
    return result_kw


def _pro_rata(candidates: Candidates, due_kw: Integers) -> Integers:
    """DTF 22 MPE, section 4: each turn gives, pro rata, what the turns before it could not."""
    cuts_kw = np.zeros_like(candidates.size_kw)
    for turn in np.flatnonzero(np.bincount(candidates.turn)):
        now = np.flatnonzero((candidates.turn == turn) & (due_kw > 0)[candidates.pool])
        size_kw, pool = candidates.size_kw[now], candidates.pool[now]
        taken_kw = np.minimum(due_kw, sum_by(size_kw, pool, len(due_kw)))
        cuts_kw[now] = share_out(taken_kw, size_kw, pool)
        due_kw = due_kw - taken_kw
    return cuts_kw


def _latest_first(candidates: Candidates, due_kw: Integers, registered_at: Integers) -> Integers:
    """DTF 22 MPE of 2021, section 2: backwards from the last registered, each down to zero."""
    # The sort is stable, so that reversed it puts the higher code first on a tie.
    order = np.lexsort((registered_at, -candidates.turn, -candidates.pool))[::-1]
    size_kw, pool = candidates.size_kw[order], candidates.pool[order]
    ahead_kw = np.cumsum(size_kw) - size_kw
    ahead_kw -= ahead_kw[np.searchsorted(pool, pool)]
    cuts_kw = np.empty_like(size_kw)
    cuts_kw[order] = np.clip(due_kw[pool] - ahead_kw, 0, size_kw)
    return cuts_kw
