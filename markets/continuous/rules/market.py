"""A flow day's market, as its log has built it."""

from collections import defaultdict
from datetime import UTC, datetime

from markets.continuous.rules.book import Level
from markets.continuous.rules.commands import Capacity, Change, Command, End, Hibernate, execute
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.exposure import Exposure
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.orders import Match, Order, Product, Reason, State
from markets.continuous.rules.tallies import Tallies

_NEVER = datetime.max.replace(tzinfo=UTC)


class Market:
    def __init__(self) -> None:
        self.engine = Engine()
        self.exposure = Exposure()
        self.tallies = Tallies()
        # Of the last event: its number, its instant, and its mark in the log.
        self.sequence = 0
        self.at: datetime | None = None
        self.mark = 0
        self.order_count = 0
        self.auction_flows: int | None = None
        self.last_price_micro_eur: dict[Product, int] = {}
        # By quarter-hours, the last event that may have changed a book of theirs, for any zone.
        self._changed_by: dict[int, int] = defaultdict(int)
        self._capacity_changed_by = 0
        # The MW and the price with which each open order counts in the exposure.
        self._counted: dict[int, tuple[int, int]] = {}
        self._deadlines: dict[int, datetime] = {}
        self._paused: dict[int, Order] = {}
        # In this spell of the hours nothing is overdue, before the first order's validity ends.
        self._calm_spell: object = None
        self._calm_at = self._first_deadline = _NEVER

    def apply(self, command: Command, at: datetime, mark: int) -> tuple[list[Match], list[Order]]:
        """Takes the next event. Gives its trades, and the orders that it changed."""
        if isinstance(command, Change) and (paused := self._paused.get(command.number)):
            self._requeue(paused, command)
        execute(self.engine, command)
        self.sequence, self.at, self.mark = self.sequence + 1, at, mark
        if at < self._calm_at:
            # Another process may have stored an order that arrived before this spell.
            self._calm_spell = None
        if isinstance(command, Capacity):
            self.auction_flows, self._capacity_changed_by = command.auction_flows, self.sequence
        matches, orders = self.engine.drain()
        for match in matches:
            self.exposure.add_match(match)
            self.last_price_micro_eur[match.buy.product] = match.price_micro_eur
        for order in orders:
            self._follow(order)
        self.tallies.add(self.sequence, matches, orders)
        return matches, orders

    def overdue(self, hours: Hours) -> list[Command]:
        """What the clock asks for: orders expire, and hibernate for the auctions."""
        if hours.spell is self._calm_spell and hours.now < self._first_deadline:
            return []
        lapsed = {number for number, until in self._deadlines.items() if until <= hours.now}
        closed: list[int] = []
        halted: list[int] = []
        for book in self.engine.books.values():
            if not book.orders:
                continue
            phase = hours.phase(book.product)
            if phase is Phase.CLOSED:
                closed += book.orders.keys() - lapsed
            elif phase is not Phase.OPEN or (self.at and hours.halted_after(book.product, self.at)):
                halted += (n for n, o in book.orders.items() if o.place and n not in lapsed)
        commands = (
            End(sorted(lapsed), State.EXPIRED, Reason.VALIDITY),
            End(sorted(closed), State.EXPIRED, Reason.GATE),
            Hibernate(sorted(halted, key=lambda n: self.engine.orders[n].place), Reason.PAUSE),
        )
        due: list[Command] = [command for command in commands if command.numbers]
        self._calm_spell, self._calm_at = None if due else hours.spell, hours.now
        self._first_deadline = min(self._deadlines.values(), default=_NEVER)
        return due

    def resumable(self, hours: Hours) -> list[Order]:
        """The orders whose pause is over, in the order in which they queued."""
        products = {order.terms.product for order in self._paused.values()}
        resumed = {product for product in products if hours.phase(product) is Phase.OPEN}
        return [order for order in self._paused.values() if order.terms.product in resumed]

    def levels(self, product: Product, zone: str, is_buy: bool, depth: int) -> list[Level]:
        book = self.engine.books.get(product)
        return book.levels(is_buy, zone, self.engine.network, depth) if book else []

    def changed_after(self, product: Product, sequence: int) -> bool:
        return product in self.engine.books and self.last_change(product) > sequence

    def last_change(self, product: Product) -> int:
        """The last event that may have changed its book, or a position in its quarter-hours."""
        return max(self._capacity_changed_by, *[self._changed_by[q] for q in product.quarters])

    @property
    def next_deadline(self) -> datetime | None:
        """When the first order's validity ends."""
        return min(self._deadlines.values(), default=None)

    def _requeue(self, paused: Order, change: Change) -> None:
        if not paused.keeps_place(change.left_kw, change.price_micro_eur):
            self._paused[change.number] = self._paused.pop(change.number)

    def _follow(self, order: Order) -> None:
        terms, number = order.terms, order.terms.number
        self.order_count = max(self.order_count, number)
        for quarter in terms.product.quarters:
            self._changed_by[quarter] = self.sequence
        if counted := self._counted.pop(number, None):
            self.exposure.add_open(terms, *counted, sign=-1)
        if order.state is State.OPEN:
            self._counted[number] = order.left_kw, order.price_micro_eur
            self.exposure.add_open(terms, order.left_kw, order.price_micro_eur)
        if terms.valid_until and number in self.engine.orders:
            self._deadlines[number] = terms.valid_until
            self._first_deadline = min(self._first_deadline, terms.valid_until)
        else:
            self._deadlines.pop(number, None)
        if order.reason is Reason.PAUSE:
            self._paused[number] = order
        else:
            self._paused.pop(number, None)
