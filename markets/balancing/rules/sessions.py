"""The hours that each sub-phase and session covers ("Tempistiche dei mercati")."""

from datetime import date, time

from markets.balancing.rules.values import Market, Session
from markets.common.calendar import local_instant, period_at, period_count

HOUR_MINUTES = 60
QUARTERS_PER_HOUR = 4

# The clock hour from which each one holds.
SUB_PHASES = {"MSD1": 0, "MSD2": 12, "MSD3": 16}
MB_SESSIONS = {"MB1": 0, "MB2": 6, "MB3": 12, "MB4": 16, "MB5": 22}


def session_on(day: date, name: str) -> Session:
    """Its results are final for the hours that no later one of its market covers."""
    market, clock_hours = (
        (Market.MSD, SUB_PHASES) if name in SUB_PHASES else (Market.MB, MB_SESSIONS)
    )
    later = [hour_from(day, clock) for clock in clock_hours.values() if clock > clock_hours[name]]
    last_final_hour = later[0] - 1 if later else period_count(day, HOUR_MINUTES)
    return Session(name, market, hour_from(day, clock_hours[name]), last_final_hour)


def hour_from(day: date, clock_hour: int) -> int:
    """The number of the hour that starts when clocks show `clock_hour`."""
    return period_at(local_instant(day, time(clock_hour)), HOUR_MINUTES)
