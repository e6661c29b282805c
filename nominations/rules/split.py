"""The share that each unit has of its portfolio's position."""

from collections.abc import Sequence

import numpy as np

from markets.common.quantities import Integers
from nominations.rules.groups import cells_of, sum_by
from nominations.rules.pro_rata import share_out


def split_position(
    position_kw: Integers,
    portfolio_of: Integers,
    codes: Sequence[str],
    min_kw: Integers,
    max_kw: Integers,
) -> Integers:
    """Consultation, 3.2.1, note 29: from [portfolios, periods] to [units, periods].

    A sale goes by the room to inject and a purchase by the room to withdraw; equally where no
    unit has any. The shares add up exactly, and a tie for a spare kW goes to the lower code.
    """
    shares_kw = position_kw[portfolio_of]
    aggregated = np.flatnonzero(np.bincount(portfolio_of)[portfolio_of] > 1).tolist()
    if aggregated:
        rows = sorted(aggregated, key=codes.__getitem__)
        portfolios, pool_of = np.unique(portfolio_of[rows], return_inverse=True)
        shares_kw[rows] = _by_margins(position_kw[portfolios], pool_of, min_kw[rows], max_kw[rows])
    return shares_kw


def _by_margins(
    position_kw: Integers, portfolio_of: Integers, min_kw: Integers, max_kw: Integers
) -> Integers:
    portfolios, periods = position_kw.shape
    sign = np.sign(position_kw)[portfolio_of]
    room_kw = np.maximum(np.where(sign < 0, max_kw, -min_kw), 0)
    no_room = sum_by(room_kw, portfolio_of, portfolios) == 0
    weights = room_kw + no_room[portfolio_of]
    pool_of = cells_of(portfolio_of, periods)
    shares_kw = share_out(np.abs(position_kw).ravel(), weights.ravel(), pool_of.ravel())
    return sign * shares_kw.reshape(sign.shape)
