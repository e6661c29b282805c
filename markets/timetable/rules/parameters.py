"""What a rulebook can say. Code asks for these parameters, never for a rulebook's name.

Scheduled rulebooks are stored in this shape. So a new parameter needs a default that means what
Congrua did before it, and a default never changes.
"""

from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal

import msgspec

from markets.common.vocabulary import Side, Technology, UnitType

Minutes = Literal[15, 30, 60]
Ties = Literal["in-turn", "pro-rata"]
Lengths = Annotated[tuple[Minutes, ...], msgspec.Meta(min_length=1)]


class Parameters(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Moment(Parameters, frozen=True, order=True):
    """A local time on a day counted from the flow day: -1 is its eve."""

    day: Annotated[int, msgspec.Meta(ge=-366, le=0)]
    time: time


class GateKind(StrEnum):
    PCE_TRANSACTIONS = "pce-transactions"
    CET_OFFERS = "cet-offers"
    DAY_AHEAD = "day-ahead"
    INTRADAY = "intraday"
    PRELIMINARY_CHECK = "preliminary-check"
    NOMINATIONS = "nominations"
    CONTINUOUS = "continuous"
    CONTINUOUS_PAUSE = "continuous-pause"
    CONTINUOUS_CLOSE = "continuous-close"
    TECHNICAL_DATA = "technical-data"
    MSD_OFFERS = "msd-offers"
    MSD = "msd"
    MB = "mb"
    GUARANTEES = "guarantees"


@dataclass(frozen=True)
class FixedGate:
    """A gate that closes at a local time, rather than some minutes before each period."""

    name: str
    kind: GateKind
    closes: Moment
    opens: Moment | None = None
    # The local hour of the flow day from which it covers.
    from_hour: Annotated[int, msgspec.Meta(ge=0, le=23)] = 0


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
    # Whether step 3 moves a nomination of 0 into margins that exclude it. DTF 22 MPE of 2021 says
    # so; under TIDE it speaks only of nominations above or below 0.
    stretches_zero: bool = True


class PriceRange(Parameters, frozen=True):
    """In whole euros per MWh."""

    floor_eur: Annotated[int, msgspec.Meta(ge=-9999, le=0)]
    cap_eur: Annotated[int, msgspec.Meta(ge=1, le=9999)]


class AuctionRules(Parameters, frozen=True):
    day_ahead_minutes: Lengths
    intraday_minutes: Lengths
    # Simple offers per portfolio, side and period.
    steps: Annotated[int, msgspec.Meta(ge=1, le=100)]
    # Per operator and session.
    blocks: Annotated[int, msgspec.Meta(ge=0, le=10_000)]
    quantity_decimals: Annotated[int, msgspec.Meta(ge=0, le=3)]
    day_ahead_prices: PriceRange
    intraday_prices: PriceRange
    # Per MWh: what a purchase without a price is worth, when it is checked against the cover.
    conventional_price_eur: Annotated[int, msgspec.Meta(ge=0, le=9999)]
    time_limit_seconds: Annotated[int, msgspec.Meta(ge=1, le=1800)]
    # Between like offers at the money: by zone and the earlier first, or the same share to all.
    ties: Ties = "in-turn"
    # A quantity with more decimals is taken, with a note: GME's own platform would refuse it.
    decimals_without_note: Annotated[int, msgspec.Meta(ge=0, le=3)] = 3


class ContinuousRules(Parameters, frozen=True):
    minutes: Annotated[tuple[Literal[15, 60], ...], msgspec.Meta(min_length=1)]
    opens: Moment = Moment(-1, time(15, 30))
    gate_lead_minutes: Annotated[int, msgspec.Meta(ge=0, le=600)] = 60


class LatePaymentRules(Parameters, frozen=True):
    """In hundredths of a per cent of what is overdue."""

    penalty_basis_points: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = 100
    interest_basis_points_a_year: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = 200


class PceRules(Parameters, frozen=True):
    # Otherwise the CCT and its estimate apply only to the cases of DTF 04 PCE, section 4.
    cct_on_every_account: bool


class FeeRules(Parameters, frozen=True):
    """GME's fees, in euros for each MWh that is sold, bought or registered."""

    day_ahead_eur: Decimal = Decimal(0)
    # The auctions of MI, and MI-XBID.
    intraday_eur: Decimal = Decimal(0)
    pce_eur: Decimal = Decimal(0)

    def __post_init__(self) -> None:
        for name, fee in msgspec.structs.asdict(self).items():
            if not (fee.is_finite() and 0 <= fee <= 100 and fee == round(fee, 6)):
                raise ValueError(f"`{name}` must be from 0 to 100, with at most 6 decimals")


class Rules(Parameters, frozen=True):
    # The built-in timetable from which `gates` were taken.
    timetable: Literal["current", "terna-2011", "six-sub-phases"]
    # 1 is dispatched first.
    dispatch_priority: dict[Technology, Annotated[int, msgspec.Meta(ge=1, le=99)]]
    nominations: NominationRules
    pce: PceRules
    auctions: AuctionRules
    continuous: ContinuousRules
    fees: FeeRules = FeeRules()
    late_payment: LatePaymentRules = LatePaymentRules()
    # A scheduled rulebook has its own. Without any, those of `timetable` hold.
    gates: tuple[FixedGate, ...] = ()

    def priority_of(self, technology: str) -> int:
        """A rulebook that gives batteries no priority dispatches them with storage."""
        named = Technology(technology)
        if named == Technology.BATTERY and named not in self.dispatch_priority:
            named = Technology.STORAGE
        return self.dispatch_priority[named]
