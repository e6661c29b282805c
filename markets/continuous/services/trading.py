"""The one way to write to a flow day's market: under its lock, and after what the clock asks."""

import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from itertools import count

from django.db import connection

from markets.common import clock
from markets.common.actors import TIMETABLE, Actor
from markets.common.faults import Refused, Unavailable
from markets.common.intake.arrival import body_is_read, earliest_unanswered, real_arrival
from markets.common.locks import STAMP_LOCK, lock
from markets.common.stamps import receiving
from markets.continuous.models import Event, Order
from markets.continuous.queries.conditions import (
    auction_flows,
    hours_on,
)
from markets.continuous.queries.known import Known, known_beside
from markets.continuous.queries.log import Memory, live_market
from markets.continuous.rules.commands import STORED_COMMAND, Capacity, Command, Hibernate, Wake
from markets.continuous.rules.hours import Hours
from markets.continuous.rules.market import Market
from markets.continuous.rules.orders import Reason
from markets.continuous.services.checks import OVER_MARGIN, Checks
from markets.continuous.services.storing import Applied, store
from markets.positions.links import capacity_left
from markets.positions.models import CONTINUOUS_SESSION
from markets.positions.services.ledger import open_session
from markets.registry.services.locking import standing_lock

# The database's lock on a flow day also keeps this process's other threads off its market.
_for_writers = Memory()


class TradingDay:
    def __init__(
        self, day: date, now: datetime, market: Market, known: Known | None = None
    ) -> None:
        self.day, self.market = day, market
        self.now = max(now, market.at or now)
        self._known = known or Known(day)
        self.hours = self._known.hours(self.now)
        self.session = self._known.session()
        self._applied: list[Applied] = []
        self._marks = count(secrets.randbits(62))
        # The rows of all the orders that it has changed, by their numbers.
        self.stored: dict[int, Order] = {}

    def move_on(self, now: datetime) -> None:
        """To the next order of a group. A gate may have come between the two."""
        spell, self.now = self.hours.spell, max(now, self.market.at or now)
        self.hours = self._known.hours(self.now)
        self.expire_and_pause()
        if self.hours.spell is not spell:
            self.resume()

    def checks(self, operator: str, portfolios: Collection[str] = ()) -> Checks:
        """For all the portfolios that the operator holds, whichever are named."""
        known = self._known
        return Checks(known.rooms(operator), known.booking(operator), self.market.exposure)

    def admits(self, operator: str) -> bool:
        return not self._known.standing(operator).is_suspended

    def apply(self, command: Command, by: Actor = TIMETABLE) -> None:
        if not self.market.sequence and not isinstance(command, Capacity):
            self.read_capacity()
        mark = next(self._marks)
        news = self.market.apply(command, self.now, mark)
        event = Event(
            day=self.day,
            sequence=self.market.sequence,
            at=self.now,
            username=by.signature,
            door=by.door,
            command=STORED_COMMAND.to_json(command),
            mark=mark,
        )
        self._applied.append(Applied(event, *news))

    def store(self) -> dict[int, Order]:
        applied, self._applied = self._applied, []
        if not applied:
            return {}
        self.session = self.session or open_session(self.day, CONTINUOUS_SESSION, imported=False)
        rows = store(self.session, applied)
        for number in rows.keys() & self.stored.keys():
            rows[number].entered_at = self.stored[number].entered_at
        self.stored |= rows
        return rows

    def read_capacity(self) -> None:
        """Books that the new capacity joins are matched at once."""
        self.store()
        flows = auction_flows(self.day)
        left = [(*way, left_kw.tolist()) for way, left_kw in capacity_left(self.day).items()]
        self.apply(Capacity(left, flows))

    def expire_and_pause(self) -> None:
        for command in self.market.overdue(self.hours):
            self.apply(command)

    def resume(self, limits_changed: bool = False) -> None:
        """What may lead to trades: new capacity, and the orders whose pause is over."""
        if not self.market.sequence:
            return
        if limits_changed or self.market.auction_flows != self._known.auction_flows():
            self.read_capacity()
        self._wake_paused()

    def _wake_paused(self) -> None:
        """The auction may have changed positions, so each order is checked as at entry."""
        for order in self.market.resumable(self.hours):
            terms, check = order.terms, self.checks(order.terms.operator)
            if fault := check.fault_in_standing(order, order.left_kw, order.price_micro_eur):
                reason = Reason.MARGIN if fault.code == OVER_MARGIN else Reason.COVER
                self.apply(Hibernate([terms.number], reason))
            else:
                self.apply(Wake(terms.number))


@contextmanager
def trading(day: date, operator: str = "", locks: Iterable[str] = ()) -> Iterator[TradingDay]:
    """A turn of one's own, with further locks. Orders share theirs, through `turns.take_turn`.

    A refusal doesn't undo what the clock asked for. It acts at the request's arrival, or at the
    log's last event if that is later.
    """
    body_is_read()
    refusal = None
    with _in_turn(day, real_arrival(), operator, locks) as trading_day:
        trading_day.resume()
        before = trading_day.market.sequence
        try:
            yield trading_day
        except Refused as error:
            if trading_day.market.sequence != before or isinstance(error, Unavailable):
                raise
            refusal = error
    if refusal:
        raise refusal


@contextmanager
def intervening(day: date, at: datetime) -> Iterator[TradingDay]:
    """For jobs and reactions, in their own transaction.

    A trade can't be dated before checks that have run without it, so they act at the present
    instant, except while the sandbox is running the gates that its clock has crossed.
    """
    catch_up(day)
    lock(STAMP_LOCK, shared=True)
    lock(day_lock(day))
    # What they have changed so far may have no revision yet, so they keep nothing that they read.
    with held(day, at if clock.is_catching_up() else clock.now(), keeps=False) as trading_day:
        yield trading_day


def keep_time(day: date) -> Hours:
    """Before a read: logs the expiries and pauses that have fallen due since the last event."""
    hours = hours_on(day, clock.now())
    with live_market(day) as market:
        is_due = market.engine.orders and (
            market.overdue(hours)
            or market.resumable(hours)
            or market.auction_flows != auction_flows(day)
        )
    if is_due:
        # Not beyond a request that is still on its way to the lock, and may be in time.
        with suppress(Unavailable), _in_turn(day, earliest_unanswered()) as trading_day:
            trading_day.resume()
    return hours


def day_lock(day: date) -> str:
    return f"xbid:{day}"


def catch_up(day: date) -> None:
    """Before the day's lock: a process that has been idle replays the log while others trade."""
    if connection.vendor == "postgresql":
        _for_writers.catch_up(day)


@contextmanager
def held(day: date, now: datetime, keeps: bool = True) -> Iterator[TradingDay]:
    """For whoever has the day's lock. After an exception the market is rebuilt from the log."""
    market = _for_writers.take(day)
    trading_day = TradingDay(day, now, market, known_beside(market, day) if keeps else None)
    trading_day.expire_and_pause()
    yield trading_day
    trading_day.store()
    _for_writers.put_back(day, market)


@contextmanager
def _in_turn(
    day: date, arrived: datetime | None, operator: str = "", locks: Iterable[str] = ()
) -> Iterator[TradingDay]:
    catch_up(day)
    with receiving(*locks, arrived=arrived) as now:
        if operator:
            lock(standing_lock(operator), shared=True)
        lock(day_lock(day))
        with held(day, now) as trading_day:
            yield trading_day
