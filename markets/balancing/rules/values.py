"""What the rules take and give. Power is in kW; a price is in cents per MWh, or per start."""

from datetime import date, datetime
from enum import StrEnum
from typing import TypeAlias

from msgspec import Struct

from markets.common.faults import Fault
from markets.common.solving import Fallback
from markets.common.vocabulary import Technology, TradeSide
from markets.common.vocabulary import TradeSide as Purpose  # noqa: F401 (its released name)

# What each direction of a link, (from zone, to zone), can still carry in each hour.
Room: TypeAlias = dict[tuple[str, str], tuple[int, ...]]

# A seam is the clock hour from which a later sub-phase holds. No ramp of PV crosses one.
# These are what a unit's day means if it was stored without any, so they never change.
SEAMS_OF_2011 = (12, 16)


class Market(StrEnum):
    MSD = "MSD"
    MB = "MB"


class Scope(StrEnum):
    GR1 = "GR1"
    GR2 = "GR2"
    GR3 = "GR3"
    GR4 = "GR4"
    AS = "AS"
    RS = "RS"
    AC = "AC"


STEP_SCOPES = (Scope.GR1, Scope.GR2, Scope.GR3, Scope.GR4)


class Service(StrEnum):
    ENERGY = "energy"
    SECONDARY = "secondary"
    TERTIARY_UP = "tertiary-up"
    TERTIARY_DOWN = "tertiary-down"


class Continuation(StrEnum):
    HOLD_POWER = "STAI"
    HOLD_DIFFERENCE = "MANTIENI DIFFERENZA"


class PayRule(StrEnum):
    AS_BID = "as-bid"
    INCREMENTO = "incremento"
    SECONDARY = "secondary"
    REVOCA = "revoca"
    NETTING = "netting"
    START_UP = "start-up"


class Session(Struct, frozen=True):
    """A sub-phase of MSD or a session of MB. It covers the rest of the day from its first hour."""

    name: str
    market: Market
    first_hour: int
    last_final_hour: int
    seams: tuple[int, ...] = SEAMS_OF_2011


class Technical(Struct, frozen=True):
    """One hour's technical data. A `pmax_kw` of 0 is an outage."""

    pmin_kw: int
    pmax_kw: int
    ramp_up_kw_per_min: int
    ramp_down_kw_per_min: int
    half_band_kw: int = 0


class Unit(Struct, frozen=True):
    code: str
    zone: str
    technology: Technology
    technical: tuple[Technical, ...]
    start_cap_cents: int = 0

    @property
    def is_slow(self) -> bool:
        """Thermal and no gas turbine: it offers Accensione, and keeps the 12 and 4 hour rules."""
        return self.technology == Technology.THERMAL


class Offer(Struct, frozen=True):
    """A simple offer. Only `GR1` to `GR4` need a quantity: technical data give the others."""

    hour: int
    scope: Scope
    purpose: TradeSide
    quantity_kw: int
    price_cents: int


class Notice(Struct, frozen=True):
    """Why an hour's offer was refused, or how one of its simple offers was corrected."""

    hour: int
    scope: Scope | None
    purpose: TradeSide | None
    fault: Fault


class Validation(Struct, frozen=True):
    """`offers` are those of the hours that were not refused, as corrected."""

    offers: tuple[Offer, ...]
    refusals: tuple[Notice, ...]
    corrections: tuple[Notice, ...]


class Step(Struct, frozen=True):
    """A stretch of the power axis at one price. For `RS` it is the half-band, from 0."""

    scope: Scope
    purpose: TradeSide
    low_kw: int
    high_kw: int
    price_cents: int

    @property
    def quantity_kw(self) -> int:
        return self.high_kw - self.low_kw


class Valid(Struct, frozen=True):
    """An hour's valid quantities. A step with no room left stays, empty, and keeps its price."""

    reference_kw: int
    technical: Technical
    steps: tuple[Step, ...]


class Award(Struct, frozen=True):
    """A unit's programme after a session, as a power and not a change, and its reserve."""

    unit: str
    hour: int
    power_kw: int
    half_band_kw: int = 0
    tertiary_up_kw: int = 0
    tertiary_down_kw: int = 0


class UnitHour(Struct, frozen=True):
    """`msd` is measured from PMI, and `mb` from PMSD. `final` is said of MSD's results."""

    first: Valid
    msd: Valid
    msd_award: Award
    mb: Valid
    mb_award: Award | None = None
    final: bool = False
    # What earlier sessions of MB accepted or reserved, and so may only improve.
    locked: tuple[Step, ...] = ()

    @property
    def pmi_kw(self) -> int:
        return self.msd.reference_kw

    @property
    def pmsd_kw(self) -> int:
        return self.msd_award.power_kw

    def valid(self, market: Market) -> Valid:
        return self.msd if market == Market.MSD else self.mb

    def award(self, market: Market) -> Award:
        return self.msd_award if market == Market.MSD else self.mb_award or self.msd_award


class UnitDay(Struct, frozen=True):
    unit: Unit
    day: date
    hours: tuple[UnitHour, ...]
    start_price_cents: int | None = None
    # The unit sold back energy within a block of service, which ends the 12 hour rule for it.
    released: bool = False
    # What the opening of the latest sub-phase or session refused or corrected.
    notices: tuple[Notice, ...] = ()
    seams: tuple[int, ...] = SEAMS_OF_2011


class Need(Struct, frozen=True):
    """Terna's need in a zone. Energy is up if positive. On MB all is on top of MSD's results."""

    zone: str
    hour: int
    energy_kw: int = 0
    secondary_kw: int = 0
    tertiary_up_kw: int = 0
    tertiary_down_kw: int = 0


class Problem(Struct, frozen=True):
    """All that a session decides on. `needs` is None where Terna sends results and no needs."""

    session: Session
    unit_days: tuple[UnitDay, ...]
    needs: tuple[Need, ...] | None
    room_kw: Room


class Flow(Struct, frozen=True):
    from_zone: str
    to_zone: str
    hour: int
    power_kw: int


class Unmet(Struct, frozen=True):
    """The need minus what was procured. For energy, a negative value is power in excess."""

    zone: str
    hour: int
    service: Service
    power_kw: int


class Result(Struct, frozen=True):
    """A unit's hour without an award stays at its reference. No choice costs under the bound."""

    awards: tuple[Award, ...]
    flows: tuple[Flow, ...]
    unmet: tuple[Unmet, ...]
    cost_cents: int
    bound_cents: int | None = None
    # Set if the selection couldn't reach its best result. It names units by code.
    fallback: Fallback[str] | None = None


class Command(Struct, frozen=True):
    """A balancing command, with the fields of its message. `start` is TINI, and `end` TFIN."""

    unit: str
    start: datetime
    end: datetime
    start_delta_kw: int
    end_delta_kw: int
    continuation: Continuation
    start_pv_kw: int
    end_pv_kw: int
    start_pv_final: bool = True
    end_pv_final: bool = True
    joins_days: bool = False
    start_up_minutes: int | None = None
    ramp_minutes: int | None = None


class SecondaryEnergy(Struct, frozen=True):
    """What secondary regulation drew from a unit in an hour."""

    hour: int
    up_kwh: int = 0
    down_kwh: int = 0


class Line(Struct, frozen=True):
    """A positive amount is paid by Terna. Commands are paid by the quarter-hour, starts by day."""

    market: Market
    rule: PayRule
    scope: Scope
    purpose: TradeSide
    hour: int | None
    quarter: int | None
    energy_wh: int
    price_cents: int
    amount_cents: int
    starts: int = 0


class Statement(Struct, frozen=True):
    unit: str
    zone: str
    lines: tuple[Line, ...]
    msd_cents: int
    mb_cents: int
    total_cents: int
