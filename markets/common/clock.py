"""Market time: the database's clock, which all processes share, plus the sandbox's offset.

It never goes back past a gate that has run. If the database's clock does, market time waits there.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from django.db import connection
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from markets.common.calendar import ONE_DAY, flow_day
from markets.common.keeping import once_per_request
from markets.common.models import MarketClock
from markets.common.prepared import prepared

SKEW_KEPT_FOR_SECONDS = 10

# Stands in for the sandbox's offset, within `turned_back_to`.
_own_offset: ContextVar[timedelta | None] = ContextVar("own_offset", default=None)


def now() -> datetime:
    real_now, offset, sealed_at = _read()
    return _not_before(sealed_at, real_now + offset)


def at(real: datetime | None) -> datetime:
    """Market time at a past instant of the database's clock, or the last gate run if later."""
    if real is None:
        return now()
    real_now, offset, sealed_at = _read()
    return _not_before(sealed_at, min(real, real_now) + offset)


def stamps_for(reals: Iterable[datetime | None]) -> list[datetime] | None:
    """As `at` for each, by one reading of the clock. None while it is catching up."""
    real_now, offset, sealed_at, catching_up_to = _row()
    if (own := _own_offset.get()) is not None:
        offset = own
    elif catching_up_to:
        return None
    return [_not_before(sealed_at, min(real or real_now, real_now) + offset) for real in reals]


def real_at(timestamp: float) -> datetime:
    """What the database's clock showed when this machine's showed `timestamp`."""
    instant = datetime.fromtimestamp(timestamp, UTC)
    if connection.vendor == "sqlite":
        return instant
    return instant + _skew(int(time.time() // SKEW_KEPT_FOR_SECONDS))


def today() -> date:
    return flow_day(now())


def tomorrow() -> date:
    return today() + ONE_DAY


def is_catching_up() -> bool:
    return _own_offset.get() is None and _row()[3] is not None


def is_turned_back() -> bool:
    return _own_offset.get() is not None


@contextmanager
def turned_back_to(instant: datetime) -> Iterator[None]:
    """For this thread the clock runs on from that instant, and it may write during a catch-up.

    A sandbox's invented operators act so between the gates that a move of the clock has crossed.
    """
    real_now, _, _ = _read()
    token = _own_offset.set(instant - real_now)
    try:
        yield
    finally:
        _own_offset.reset(token)


def set_to(instant: datetime) -> None:
    """Lets the clock run on from this instant. Services decide who may, and when."""
    ((real, *_),) = _reading()
    MarketClock.objects.update(offset=instant - real)


def seal(instant: datetime) -> None:
    """From now on, market time is never before this instant."""
    MarketClock.objects.filter(Q(sealed_at=None) | Q(sealed_at__lt=instant)).update(
        sealed_at=instant
    )


def real_if_unsealed(instant: datetime) -> datetime | None:
    """This instant of market time by the database's clock, unless it is sealed already."""
    ((_, offset, sealed_at, _),) = _reading()
    return None if sealed_at and sealed_at >= instant else instant - offset


def _read() -> tuple[datetime, timedelta, datetime | None]:
    real_now, offset, sealed_at, _ = _row()
    own = _own_offset.get()
    return real_now, offset if own is None else own, sealed_at


def _not_before(sealed_at: datetime | None, instant: datetime) -> datetime:
    return max(instant, sealed_at or instant)


@lru_cache(maxsize=1)
def _skew(period: int) -> timedelta:
    """The least difference between the clocks that a reading proves: none, if they agree."""
    before = datetime.now(UTC)
    ((real, *_),) = _reading()
    return real - min(max(real, before), datetime.now(UTC))


@once_per_request
def _row() -> tuple[datetime, timedelta, datetime | None, datetime | None]:
    return _reading()[0]


@prepared
def _reading() -> QuerySet:
    row = MarketClock.objects.annotate(real=Now())
    return row.values_list("real", "offset", "sealed_at", "catching_up_to")
