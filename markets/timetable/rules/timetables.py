"""The gates that close at a fixed local time, for each timetable that a rulebook can choose."""

from dataclasses import dataclass
from datetime import time
from enum import StrEnum

from markets.timetable.rules.parameters import Moment


class GateKind(StrEnum):
    DAY_AHEAD = "day-ahead"
    INTRADAY = "intraday"
    PRELIMINARY_CHECK = "preliminary-check"
    NOMINATIONS = "nominations"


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


MGP_OPENS = Moment(-9, time(8))

CURRENT = (
    FixedGate("MGP", GateKind.DAY_AHEAD, eve(12), MGP_OPENS),
    FixedGate("MI-A1", GateKind.INTRADAY, eve(15), eve(12, 55)),
    _check("check-first", eve(17)),
    _check("check-before-MSD1", eve(20, 30)),
    FixedGate("MI-A2", GateKind.INTRADAY, eve(22), eve(12, 55)),
    _check("check-after-MI-A2", eve(22, 30)),
    _check("check-before-MSD2", same_day(9, 30)),
    FixedGate("MI-A3", GateKind.INTRADAY, same_day(10), eve(12, 55), from_hour=12),
    _check("check-after-MI-A3", same_day(10, 30)),
    _check("check-before-MSD3", same_day(13, 30)),
)

# Terna's 2011 rules for MSD, the table of the market day.
TERNA_2011 = (
    FixedGate("MGP", GateKind.DAY_AHEAD, eve(9), MGP_OPENS),
    FixedGate("MI1", GateKind.INTRADAY, eve(12, 30), eve(10, 30)),
    FixedGate("MI2", GateKind.INTRADAY, eve(15), eve(10, 30)),
    _check("check-first", eve(17)),
    _check("check-before-MSD1", eve(20, 30)),
    FixedGate("MI3", GateKind.INTRADAY, same_day(7, 30), eve(16), from_hour=12),
    _check("check-before-MSD2", same_day(9, 30)),
    FixedGate("MI4", GateKind.INTRADAY, same_day(11, 30), eve(16), from_hour=16),
    _check("check-before-MSD3", same_day(13, 30)),
)

TIMETABLES = {"current": CURRENT, "terna-2011": TERNA_2011}
