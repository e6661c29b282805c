"""The trade on MI-XBID that would avoid a cut to the position."""

from typing import NamedTuple

import numpy as np

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.orders import LOT_KW
from nominations.queries.outcome import DayOutcome


class Remedy(NamedTuple):
    portfolio: str
    side: TradeSide
    quantity_kw: int


def trade_against_cut(day: DayOutcome, row: int, period: int) -> Remedy:
    """All that the unit's group lacks, on its own portfolio or else on the one with most room."""
    outcome, inputs, at = day.outcome, day.inputs, period - 1
    group = outcome.group_of[row]
    excess_kw = int(day.group_total_kw[group, at] - outcome.net_sale_kw[group, at])
    quantity_kw = -(-abs(excess_kw) // LOT_KW) * LOT_KW
    if excess_kw > 0:
        side, room_kw = TradeSide.SELL, inputs.max_kw[:, at] + inputs.position_kw[:, at]
    else:
        side, room_kw = TradeSide.BUY, -inputs.min_kw[:, at] - inputs.position_kw[:, at]
    if room_kw[row] < quantity_kw:
        members = np.flatnonzero(outcome.group_of == group)
        row = int(members[room_kw[members].argmax()])
    return Remedy(day.units[row].portfolio, side, quantity_kw)
