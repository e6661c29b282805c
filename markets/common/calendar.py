"""Flow days and their periods. A flow day is a calendar day in Europe/Rome."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

ROME = ZoneInfo("Europe/Rome")
QUARTER_MINUTES = 15
ONE_DAY = timedelta(days=1)

# Days outside these years are typing errors, and would overflow the date arithmetic.
EARLIEST_DAY = date(2000, 1, 1)
LATEST_DAY = date(2099, 12, 31)


def local_instant(day: date, clock_time: time = time.min) -> datetime:
    """The UTC instant at which Italian clocks first show this time on this day."""
    return datetime.combine(day, clock_time, ROME).astimezone(UTC)


def flow_day(instant: datetime) -> date:
    return instant.astimezone(ROME).date()


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def days_between(first: date, last: date) -> Iterator[date]:
    """Every day from `first` to `last`, both included."""
    return (first + ONE_DAY * offset for offset in range((last - first).days + 1))


def period_count(day: date, minutes: int = QUARTER_MINUTES) -> int:
    return (local_instant(day + ONE_DAY) - local_instant(day)) // timedelta(minutes=minutes)


def period_start(day: date, period: int, minutes: int = QUARTER_MINUTES) -> datetime:
    return local_instant(day) + timedelta(minutes=minutes * (period - 1))


def period_at(instant: datetime, minutes: int = QUARTER_MINUTES) -> int:
    """The number, in its own flow day, of the period that holds this instant."""
    return (instant - local_instant(flow_day(instant))) // timedelta(minutes=minutes) + 1


def clock_label(instant: datetime) -> str:
    """`14:30`, or `02:15+01:00` in the hour that repeats."""
    local = instant.astimezone(ROME)
    repeats = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%H:%M}" + (local.isoformat()[-6:] if repeats else "")


def period_labels(day: date, minutes: int = QUARTER_MINUTES) -> list[str]:
    """The clock time at which each period of the day starts."""
    return list(_period_labels(day, minutes))


@lru_cache(maxsize=64)
def _period_labels(day: date, minutes: int) -> tuple[str, ...]:
    periods = range(1, period_count(day, minutes) + 1)
    return tuple(clock_label(period_start(day, period, minutes)) for period in periods)
