"""When an adjustment request falls due. DTF 04 PCE, section 5."""

from datetime import date, datetime, time
from functools import cache

import holidays

from markets.common.calendar import ONE_DAY, flow_day, local_instant

WORKING_DAYS = 3
DUE_AT = time(10, 30)
SATURDAY = 5


def deadline(requested_on: date) -> datetime:
    """10:30 on the third working day after the request, in UTC."""
    day, left = requested_on, WORKING_DAYS
    while left:
        day += ONE_DAY
        left -= is_working_day(day)
    return local_instant(day, DUE_AT)


def is_working_day(day: date) -> bool:
    return day.weekday() < SATURDAY and day not in _national_holidays(day.year)


@cache
def _national_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("IT", years=year))


def is_in_time(due_at: datetime, arrived_at: datetime, value_date: date | None) -> bool:
    """A deposit must also have its value by that day. As at any gate, 10:30 itself is late."""
    return arrived_at < due_at and (value_date is None or value_date <= flow_day(due_at))
