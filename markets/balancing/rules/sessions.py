"""The hours that each sub-phase and session covers, as the rulebook's gates give them."""

from collections.abc import Sequence
from datetime import date, time

from markets.balancing.rules.values import Market, Session
from markets.common.calendar import local_instant, period_at, period_count
from markets.timetable.rules.completeness import SESSION_NAMES
from markets.timetable.rules.parameters import FixedGate, GateKind
from markets.timetable.rules.timetables import BALANCING

HOUR_MINUTES = 60
QUARTERS_PER_HOUR = 4

# All that any rulebook may have.
NAMES = {Market.MSD: SESSION_NAMES[GateKind.MSD], Market.MB: SESSION_NAMES[GateKind.MB]}
ALL_NAMES = (*NAMES[Market.MSD], *NAMES[Market.MB])


def _clock_hours(gates: Sequence[FixedGate], kind: GateKind) -> dict[str, int]:
    """The clock hour from which each one holds."""
    return {gate.name: gate.from_hour for gate in gates if gate.kind == kind}


# Those of Terna's 2011 rules ("Tempistiche dei mercati").
SUB_PHASES = _clock_hours(BALANCING, GateKind.MSD)
MB_SESSIONS = _clock_hours(BALANCING, GateKind.MB)


def session_on(day: date, name: str, gates: Sequence[FixedGate] = BALANCING) -> Session:
    """Its results are final for the hours that no later one of its market covers."""
    sub_phases = _clock_hours(gates, GateKind.MSD)
    market = Market.MSD if name in sub_phases else Market.MB
    clock_hours = sub_phases if market == Market.MSD else _clock_hours(gates, GateKind.MB)
    later = [hour_from(day, clock) for clock in clock_hours.values() if clock > clock_hours[name]]
    last_final_hour = later[0] - 1 if later else period_count(day, HOUR_MINUTES)
    seams = tuple(clock for clock in sub_phases.values() if clock)
    return Session(name, market, hour_from(day, clock_hours[name]), last_final_hour, seams)


def hour_from(day: date, clock_hour: int) -> int:
    """The number of the hour that starts when clocks show `clock_hour`."""
    return period_at(local_instant(day, time(clock_hour)), HOUR_MINUTES)
