"""What a day's orders are checked against, as this process last read it.

One query tells whether anything of it can have changed. Even then an operator's fleet, margins and
positions are read again only if the change was that operator's.
"""

from collections.abc import Callable, Hashable
from datetime import date, datetime
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from markets.common import revisions
from markets.continuous.models import Booking
from markets.continuous.queries.conditions import (
    Standing,
    auction_flows,
    hours_on,
    session_on,
    standing_of,
)
from markets.continuous.queries.own import standing_booking
from markets.continuous.queries.remembered import Remembered
from markets.continuous.queries.rooms import Room, rooms_of, units_held, version_of_rooms
from markets.continuous.rules.hours import Hours
from markets.continuous.rules.market import Market
from markets.positions.models import Session
from markets.registry.rules.titles import UnitOnDay

Answer = TypeVar("Answer")


def bookings_on(day: date) -> str:
    """The topic that a booking revises."""
    return f"xbid-bookings:{day}"


class _Revisions(NamedTuple):
    market: object
    standing: object
    margins: object
    results: object
    bookings: object


class Known:
    def __init__(self, day: date) -> None:
        self._day = day
        self._seen = _Revisions(*[None] * len(_Revisions._fields))
        self._kept: dict[Hashable, tuple[object, Any]] = {}
        self._timetable = Remembered()
        self._hours: Hours | None = None
        self._session: Session | None = None

    def check(self) -> None:
        """Call it under the flow day's lock, before anything else."""
        day, before = self._day, self._seen
        topics = revisions.margins_on(day), revisions.results_on(day), bookings_on(day)
        self._seen = _Revisions(
            *revisions.revisions_of(revisions.MARKET, revisions.STANDING, *topics)
        )
        if self._seen.market != before.market:
            self._timetable, self._hours, self._session = Remembered(), None, None
        elif self._hours and self._hours.awaits_results:
            self._hours = None

    def hours(self, now: datetime) -> Hours:
        if self._hours and self._hours.holds_at(now):
            return self._hours.at(now)
        self._hours = hours_on(self._day, now, self._timetable)
        if self._kept:
            # An auction takes no lock on the books, so it may have published since the check.
            (results,) = revisions.revisions_of(revisions.results_on(self._day))
            self._seen = self._seen._replace(results=results)
        return self._hours

    def session(self) -> Session | None:
        self._session = self._session or session_on(self._day)
        return self._session

    def auction_flows(self) -> int:
        return self._keep(self._seen.results, auction_flows, self._day)

    def standing(self, operator: str) -> Standing:
        return self._keep((self._seen.market, self._seen.standing), standing_of, operator)

    def booking(self, operator: str) -> Booking:
        return self._keep(self._seen.bookings, standing_booking, operator, self._day)

    def rooms(self, operator: str) -> dict[str, Room]:
        """By the portfolios that it holds."""
        titles = self._seen.market, self.standing(operator)
        inputs = titles, self._seen.margins, self._seen.results
        own_inputs = self._keep(inputs, self._version_of_rooms, operator)
        return self._keep((titles, own_inputs), self._rooms, operator)

    def _held(self, operator: str) -> tuple[UnitOnDay, ...]:
        titles = self._seen.market, self.standing(operator)
        return self._keep(titles, units_held, operator, self._day)

    def _version_of_rooms(self, operator: str) -> tuple:
        return version_of_rooms(self._day, self._held(operator))

    def _rooms(self, operator: str) -> dict[str, Room]:
        return rooms_of(self._day, self._held(operator))

    def _keep(self, version: object, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        key = read.__name__, *arguments
        if key not in self._kept or self._kept[key][0] != version:
            self._kept[key] = version, read(*arguments)
        return self._kept[key][1]


# A market whose transaction fails is thrown away, and with it all that was read beside it.
_by_market: WeakKeyDictionary[Market, Known] = WeakKeyDictionary()


def known_beside(market: Market, day: date) -> Known:
    known = _by_market.get(market) or _by_market.setdefault(market, Known(day))
    known.check()
    return known
