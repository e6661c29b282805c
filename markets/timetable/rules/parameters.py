"""What a rulebook can say. Code asks for these parameters, never for a rulebook's name."""

from datetime import time
from typing import Annotated, Literal

import msgspec

from markets.common.vocabulary import Side, Technology, UnitType

Minutes = Literal[15, 30, 60]
Lengths = Annotated[tuple[Minutes, ...], msgspec.Meta(min_length=1)]


class Parameters(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Moment(Parameters, frozen=True):
    """A local time on a day counted from the flow day: -1 is its eve."""

    day: Annotated[int, msgspec.Meta(ge=-366, le=0)]
    time: time


class NominationRules(Parameters, frozen=True):
    minutes: Minutes
    opens: Moment
    gate_lead_minutes: Annotated[int, msgspec.Meta(ge=0, le=600)]
    # "zone": a BRP's units of one zone and side. "portfolio": the units of a named portfolio.
    group_by: Literal["zone", "portfolio"]
    # Units of another side, or of these types, are in no group: they follow their position.
    grouped_sides: tuple[Side, ...]
    ungrouped_types: tuple[UnitType, ...]
    implicit_nominations: bool
    # Tiers of unit types, the first cut first. Types that no tier names form a last one.
    order_of_cuts: tuple[tuple[UnitType, ...], ...]
    within_tier: Literal["pro-rata", "priority", "latest-first"]


class AuctionRules(Parameters, frozen=True):
    day_ahead_minutes: Lengths
    intraday_minutes: Lengths


class ContinuousRules(Parameters, frozen=True):
    minutes: Lengths


class Rules(Parameters, frozen=True):
    timetable: Literal["current", "terna-2011"]
    # 1 is dispatched first.
    dispatch_priority: dict[Technology, Annotated[int, msgspec.Meta(ge=1, le=99)]]
    nominations: NominationRules
    auctions: AuctionRules
    continuous: ContinuousRules
