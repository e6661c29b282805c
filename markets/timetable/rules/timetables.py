"""The gates that close at a fixed local time, for each timetable that a rulebook can choose."""

from dataclasses import dataclass
from datetime import time
from enum import StrEnum

from markets.timetable.rules.parameters import Moment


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
    name: str
    kind: GateKind
    closes: Moment
    opens: Moment | None = None
    # The local hour of the flow day from which it covers.
    from_hour: int = 0


def eve(hour: int, minute: int = 0) -> Moment:
    return Moment(-1, time(hour, minute))


def same_day(hour: int, minute: int = 0) -> Moment:
    return Moment(0, time(hour, minute))


def _check(name: str, at: Moment) -> FixedGate:
    return FixedGate(name, GateKind.PRELIMINARY_CHECK, at)


PCE_OPENS = Moment(-60, time(0))


def _pause(auction: str, begins: Moment, ends: Moment, from_hour: int = 0) -> FixedGate:
    """MI-XBID stands still from this gate's opening to its close."""
    return FixedGate(f"pause-for-{auction}", GateKind.CONTINUOUS_PAUSE, ends, begins, from_hour)


MGP_OPENS = Moment(-9, time(8))

# Terna's 2011 rules for MSD. A sub-phase's gate is the hour of its results. MB1 takes no offers.
BALANCING = (
    FixedGate("MSD-data", GateKind.TECHNICAL_DATA, eve(16)),
    FixedGate("MSD-offers", GateKind.MSD_OFFERS, eve(17), eve(15, 30)),
    FixedGate("MSD1", GateKind.MSD, eve(21)),
    FixedGate("MSD2", GateKind.MSD, same_day(10), from_hour=12),
    FixedGate("MSD3", GateKind.MSD, same_day(14), from_hour=16),
    FixedGate("MB1", GateKind.MB, eve(23)),
    FixedGate("MB2", GateKind.MB, same_day(4, 30), eve(23), from_hour=6),
    FixedGate("MB3", GateKind.MB, same_day(10, 30), eve(23), from_hour=12),
    FixedGate("MB4", GateKind.MB, same_day(14, 30), eve(23), from_hour=16),
    FixedGate("MB5", GateKind.MB, same_day(20, 30), eve(23), from_hour=22),
)

# Sureties start and expire at midnight. Adjustment requests fall due at 10:30: DTF 04 PCE, 5.
SURETIES_GATE = "sureties"
GUARANTEES = (
    FixedGate(SURETIES_GATE, GateKind.GUARANTEES, same_day(0)),
    FixedGate("adjustments", GateKind.GUARANTEES, same_day(10, 30)),
)

CURRENT = (
    FixedGate("PCE", GateKind.PCE_TRANSACTIONS, eve(10), PCE_OPENS),
    FixedGate("CET", GateKind.CET_OFFERS, eve(11, 30), PCE_OPENS),
    FixedGate("MGP", GateKind.DAY_AHEAD, eve(12), MGP_OPENS),
    FixedGate("MI-A1", GateKind.INTRADAY, eve(15), eve(12, 55)),
    _check("check-first", eve(17)),
    _check("check-before-MSD1", eve(20, 30)),
    FixedGate("MI-A2", GateKind.INTRADAY, eve(22), eve(12, 55)),
    _pause("MI-A2", eve(21, 40), eve(22, 30)),
    _check("check-after-MI-A2", eve(22, 30)),
    _check("check-before-MSD2", same_day(9, 30)),
    FixedGate("MI-A3", GateKind.INTRADAY, same_day(10), eve(12, 55), from_hour=12),
    _pause("MI-A3", same_day(9, 40), same_day(10, 30), from_hour=12),
    _check("check-after-MI-A3", same_day(10, 30)),
    _check("check-before-MSD3", same_day(13, 30)),
    *BALANCING,
    *GUARANTEES,
)

# Terna's 2011 rules for MSD, the table of the market day.
TERNA_2011 = (
    FixedGate("PCE", GateKind.PCE_TRANSACTIONS, eve(7), PCE_OPENS),
    FixedGate("CET", GateKind.CET_OFFERS, eve(8, 30), PCE_OPENS),
    FixedGate("MGP", GateKind.DAY_AHEAD, eve(9), MGP_OPENS),
    FixedGate("MI1", GateKind.INTRADAY, eve(12, 30), eve(10, 30)),
    FixedGate("MI2", GateKind.INTRADAY, eve(15), eve(10, 30)),
    _check("check-first", eve(17)),
    _check("check-before-MSD1", eve(20, 30)),
    FixedGate("MI3", GateKind.INTRADAY, same_day(7, 30), eve(16), from_hour=12),
    _pause("MI3", same_day(7, 10), same_day(8), from_hour=12),
    _check("check-before-MSD2", same_day(9, 30)),
    FixedGate("MI4", GateKind.INTRADAY, same_day(11, 30), eve(16), from_hour=16),
    _pause("MI4", same_day(11, 10), same_day(12), from_hour=16),
    _check("check-before-MSD3", same_day(13, 30)),
    *BALANCING,
    *GUARANTEES,
)

TIMETABLES = {"current": CURRENT, "terna-2011": TERNA_2011}
