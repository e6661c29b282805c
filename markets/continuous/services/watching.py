"""A flow day's market as all who watch it at one moment find it."""

from datetime import date, datetime, timedelta
from functools import cached_property

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, flow_day, period_at, period_start
from markets.common.live import Look
from markets.continuous.queries.books import DEPTH, ZoneBook, book_in
from markets.continuous.queries.log import live_market
from markets.continuous.rules.hours import Hours
from markets.continuous.rules.orders import Product
from markets.continuous.rules.tallies import Tally
from markets.continuous.services.trading import keep_time


class Times:
    """What the clock means for the day's products. Reading it logs what has fallen due."""

    def __init__(self, day: date) -> None:
        self.hours: Hours = keep_time(day)
        products = (p for minutes in self.hours.lengths for p in self.hours.products(minutes))
        self.phases = tuple((product, self.hours.phase(product)) for product in products)

    @cached_property
    def quarter_ends_at(self) -> datetime:
        """That of the clock's present quarter-hour."""
        now = self.hours.now
        return period_start(flow_day(now), period_at(now)) + timedelta(minutes=QUARTER_MINUTES)


class Floor:
    """It holds the readers' market until the round ends, so nothing else may ask for that."""

    def __init__(self, day: date, look: Look) -> None:
        self.day, self.look = day, look
        self.times = look.lately(Times, day)
        self.hours = self.times.hours
        self.market = look.hold(live_market(day))

    def book(self, zone: str, product: Product, depth: int = DEPTH) -> ZoneBook:
        return book_in(self.market, zone, self.hours, product, depth)

    def tally(self, actor: Actor) -> Tally:
        """Of the orders that the actor may see."""
        tallies = self.market.tallies
        return self.look.once(tallies.of_all) if actor.is_staff else tallies.of(actor.operator)

    def unchanged_for(self) -> timedelta:
        """Until the clock changes a phase, ends an order's validity, or begins a quarter-hour."""
        instants = (self.times.quarter_ends_at, self.hours.changes_at, self.market.next_deadline)
        return min(instant for instant in instants if instant) - self.hours.now


def floor_of(day: date, look: Look) -> Floor:
    return look.once(Floor, day, look)
