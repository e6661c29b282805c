"""What is left of each link for an auction. It is public, so reading it takes no actor.

Terna's 2011 rules, Mercato Infragiornaliero: before each session the market learns the room between
the zones, for that session's periods, after the programmes of the earlier ones.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from markets.auctions.queries.sessions import Auction
from markets.common.calendar import period_count
from markets.common.quantities import EMPTY, Integers
from markets.positions.links import capacity_left
from markets.registry.queries.links import Direction, link_limits


class LinkCapacity(NamedTuple):
    """One direction of a link, by quarter-hours, empty in those that the session doesn't trade."""

    day: date
    session: str
    from_zone: str
    to_zone: str
    limit_kw: Integers
    # Net, so a flow the other way is negative and adds to what is left.
    flow_kw: Integers
    left_kw: Integers


def room_for(auction: Auction) -> dict[Direction, Integers]:
    """As things stand, and from its gate on as they stood then. Negative where a limit was cut."""
    return capacity_left(auction.day, auction.gate.at, leaving_out=[auction.name])


def link_capacities(auction: Auction) -> list[LinkCapacity]:
    """`left_kw` is what the clearing may use."""
    limits_kw = link_limits(auction.day, auction.gate.at)
    is_traded = np.isin(np.arange(1, period_count(auction.day) + 1), auction.gate.quarters)
    capacities = []
    for way, room_kw in room_for(auction).items():
        figures_kw = limits_kw[way], limits_kw[way] - room_kw, room_kw.clip(min=0)
        in_session_kw = np.where(is_traded, figures_kw, EMPTY)
        capacities.append(LinkCapacity._make((auction.day, auction.name, *way, *in_session_kw)))
    return capacities
