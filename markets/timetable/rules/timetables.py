"""The built-in timetables: the gates that close at a fixed local time."""

import re
from datetime import time

from markets.timetable.rules.parameters import FixedGate, GateKind, Moment, Rules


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


def _sub_phase(number: int, from_hour: int) -> tuple[FixedGate, ...]:
    """With the check that gives it PMI, and the session of MB that starts from its results."""
    return (
        _check(f"check-before-MSD{number}", same_day(from_hour - 3, 45)),
        FixedGate(f"MSD{number}", GateKind.MSD, same_day(from_hour - 2, 15), None, from_hour),
        FixedGate(f"MB{number}", GateKind.MB, same_day(from_hour - 1, 30), eve(23), from_hour),
    )


# Today's MSD has a sub-phase for every four hours. The hours of the last five are assumed.
SIX_SUB_PHASES = (
    *(gate for gate in CURRENT if not re.search(r"(MSD|MB)[2-5]$", gate.name)),
    *(gate for number in range(2, 7) for gate in _sub_phase(number, 4 * (number - 1))),
)

TIMETABLES = {"current": CURRENT, "terna-2011": TERNA_2011, "six-sub-phases": SIX_SUB_PHASES}


def fixed_gates(rules: Rules) -> tuple[FixedGate, ...]:
    return rules.gates or TIMETABLES[rules.timetable]
