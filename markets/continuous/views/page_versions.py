"""What an open trading page has seen, and the versions that say whether it is up to date."""

from datetime import date, datetime, timedelta
from typing import NamedTuple
from zlib import crc32

from django.db.models import Max, QuerySet

from markets.common import revisions
from markets.common.calendar import ONE_DAY, QUARTER_MINUTES
from markets.continuous.models import Booking
from markets.continuous.rules.hours import Phase
from markets.continuous.services.watching import Times

SECONDS_BETWEEN_READS_OF_COVER = 60


class Seen(NamedTuple):
    """What a page shows: the log up to an event, and versions of what isn't in the log."""

    sequence: int = 0
    conditions: int = -1
    # Of the products that are still to close.
    listed_count: int = -1
    cover: int = -1

    @classmethod
    def read(cls, text: str) -> "Seen":
        """What can't be read stands for nothing seen."""
        parts = text.split(".")
        is_sound = len(parts) == len(cls._fields) and all(map(is_number, parts))
        return cls(*map(int, parts)) if is_sound else cls()

    def __str__(self) -> str:
        return ".".join(map(str, self))


def is_number(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) <= 10


class Inputs:
    """The versions of all that the page shows beside the log."""

    def __init__(self, day: date, times: Times) -> None:
        # That by which this round has its fleet. A later one would keep an old title for good.
        self.titles = titles = tuple(sorted(revisions.setup_version()))
        (self.results,) = revisions.revisions_of(revisions.results_on(day))
        hours = times.hours
        gates = [hours.closes_at(product) for product, _ in times.phases]
        gates += [hours.opens_at] if hours.now < hours.opens_at else []
        # Every quarter-hour a product closes, and only its row goes.
        halted = [each for each in times.phases if each[1] in (Phase.AHEAD, Phase.PAUSED)]
        trading = sorted({p.minutes for p, phase in times.phases if phase is not Phase.CLOSED})
        self.conditions = _digest(halted, trading, gates, titles, self.results)
        self.now = hours.now
        bookings = bookings_around(day).values_list("operator").annotate(Max("quarter_at"))
        self.booked_at: dict[str, datetime] = dict(bookings)


def bookings_around(day: date) -> QuerySet[Booking]:
    """One for the other day that trades also decides when the next may be made."""
    return Booking.objects.filter(day__range=(day - ONE_DAY, day + ONE_DAY)).order_by()


def cover_version(inputs: Inputs, operator: str) -> int:
    """What is still bookable follows all the markets, so it is also read again now and then.

    Each operator's turn for that comes at another second.
    """
    booked_at = inputs.booked_at.get(operator)
    must_wait = booked_at and inputs.now < booked_at + timedelta(minutes=QUARTER_MINUTES)
    turn = (int(inputs.now.timestamp()) + _digest(operator)) // SECONDS_BETWEEN_READS_OF_COVER
    return _digest(booked_at, must_wait, inputs.results, turn)


def _digest(*values: object) -> int:
    return crc32(repr(values).encode())
