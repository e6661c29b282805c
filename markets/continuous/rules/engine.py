"""Continuous matching for one flow day. The same calls always give the same trades.

Products are those of GME's 2024 consultation, 2.2.1.2. Order types and matching follow the public
description of the European intraday coupling.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import count
from math import inf

from msgspec.structs import replace

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.book import Book
from markets.continuous.rules.network import Network
from markets.continuous.rules.orders import (
    Execution,
    Leg,
    Match,
    Order,
    Product,
    Reason,
    State,
    Terms,
    Way,
)


class TooManyTrades(Exception):
    pass


class Engine:
    def __init__(self) -> None:
        self.network = Network({})
        self.books: dict[tuple[int, int], Book] = {}
        # Those that are open or hibernated, by number.
        self.orders: dict[int, Order] = {}
        self._matches: list[Match] = []
        self._changed: dict[int, Order] = {}
        self._places = count(1)
        # While work may yet be undone: each order that it touched, and a copy of it as it was.
        self._undo: list[tuple[Order, Order]] | None = None
        self._trades_left = inf

    def drain(self) -> tuple[list[Match], list[Order]]:
        """The trades made, and the orders changed, since the last call."""
        news = self._matches, list(self._changed.values())
        self._matches, self._changed = [], {}
        return news

    @contextmanager
    def at_most(self, trades: int) -> Iterator[None]:
        """Around orders that enter, change or wake. `TooManyTrades` leaves all as it was.

        What an order that must trade whole has tried in vain counts too, since it is as much work.
        """
        first_match, changed = len(self._matches), dict(self._changed)
        undo: list[tuple[Order, Order]] = []
        self._undo, self._trades_left = undo, trades
        try:
            yield
        except TooManyTrades:
            self._roll_back(undo, first_match)
            self._changed = changed
            self.network.freed.clear()
            raise
        finally:
            self._undo, self._trades_left = None, inf

    @contextmanager
    def rehearsal(self, trades: float = inf) -> Iterator[None]:
        """Around orders that enter, and are then undone with all that they led to. It nests."""
        outer = self._undo, self._changed, self._trades_left
        first_match = len(self._matches)
        undo: list[tuple[Order, Order]] = []
        self._undo, self._changed, self._trades_left = undo, {}, min(trades, self._trades_left)
        try:
            yield
        finally:
            self._roll_back(undo, first_match)
            self.network.freed.clear()
            self._undo, self._changed, self._trades_left = outer

    @property
    def matches(self) -> Sequence[Match]:
        """Those that haven't been drained."""
        return self._matches

    @property
    def changed(self) -> Mapping[int, Order]:
        """The orders that haven't been drained, by number."""
        return self._changed

    def enter(self, terms: Terms) -> None:
        if terms.execution is Execution.FOK:
            self.enter_linked([terms])
        else:
            self._arrive(*self._admit(terms))

    def enter_linked(self, basket: Sequence[Terms]) -> None:
        """All trade whole, or none trades."""
        admitted = [self._admit(terms) for terms in basket]
        first_match, changed, outer_undo = len(self._matches), self._changed, self._undo
        undo = outer_undo if outer_undo is not None else []
        first_touch = len(undo)
        self._undo, self._changed = undo, {}
        failed = next((order for order, book in admitted if not self._take(order, book)), None)
        if failed:
            reason = failed.reason or Reason.NOT_WHOLE
            self._roll_back(undo[first_touch:], first_match)
            for order, _ in admitted:
                self._end(order, State.DROPPED, reason if order is failed else Reason.NOT_WHOLE)
        else:
            changed.update(self._changed)
        self._undo, self._changed = outer_undo, changed
        self._uncross()

    def change(self, number: int, left_kw: int, price_micro_eur: int) -> None:
        order = self._changed[number] = self.orders[number]
        self._remember(order)
        keeps_place = order.keeps_place(left_kw, price_micro_eur)
        order.left_kw, order.price_micro_eur = left_kw, price_micro_eur
        order.shown_kw = min(order.shown_kw, left_kw)
        if order.state is State.OPEN and not keeps_place:
            self.wake(number)

    def hibernate(self, number: int, reason: Reason = Reason.NONE) -> None:
        order = self._changed[number] = self.orders[number]
        order.state, order.reason, order.place, order.shown_kw = State.HIBERNATED, reason, 0, 0

    def wake(self, number: int) -> None:
        order = self._changed[number] = self.orders[number]
        self._remember(order)
        order.state, order.reason, order.place = State.OPEN, Reason.NONE, 0
        self._arrive(order, self._book_of(order))

    def end(self, number: int, state: State, reason: Reason = Reason.NONE) -> None:
        self._end(self.orders[number], state, reason)

    def set_capacity(self, capacity_kw: Mapping[Way, Sequence[int]]) -> None:
        """What is left on each way, by quarter-hours, after all trades so far."""
        self.network = Network(capacity_kw)
        self.network.freed.update(book.quarters.start for book in self.books.values())
        self._uncross()

    def _admit(self, terms: Terms) -> tuple[Order, Book]:
        key = terms.minutes, terms.period
        if (book := self.books.get(key)) is None:
            book = self.books[key] = Book(Product(*key))
        order = Order(terms, terms.side is TradeSide.BUY, terms.price_micro_eur, terms.quantity_kw)
        number = terms.number
        self.orders[number] = book.orders[number] = self._changed[number] = order
        if self._undo is not None:
            self._undo.append((order, replace(order, state=State.DROPPED)))
        return order, book

    def _book_of(self, order: Order) -> Book:
        return self.books[order.terms.minutes, order.terms.period]

    def _arrive(self, order: Order, book: Book) -> None:
        if not self._take(order, book) and order.state is State.OPEN:
            if order.terms.execution is Execution.IOC:
                self._end(order, State.DROPPED, Reason.NOT_AT_ONCE)
            else:
                self._show(order, book)
                order.since = order.place
        if self.network.freed:
            # It took the best in reach, so what it freed joins no two orders of its own book.
            self._uncross(settled=book.product)

    def _take(self, order: Order, book: Book) -> bool:
        """Trades an incoming order as far as it goes, and says whether that filled it."""
        while order.left_kw and (resting := book.counterpart(order, self.network)):
            self._meet(order, resting, min(order.left_kw, resting.shown_kw), book)
            if order.state is State.DROPPED:
                break
        return not order.left_kw

    def _uncross(self, settled: Product | None = None) -> None:
        """Matches the books that freed capacity has joined: quarter-hours first, earliest first."""
        freed = self.network.freed
        suspects: set[tuple[int, int]] = set()
        while freed or suspects:
            for quarter in freed:
                suspects.update(((15, quarter + 1), (60, quarter // 4 + 1)))
            freed.clear()
            product = min(suspects)
            book = self.books.get(product)
            if book and product != settled and (pair := book.crossing(self.network)):
                older, younger = sorted(pair, key=lambda order: order.since)
                self._meet(younger, older, min(older.shown_kw, younger.shown_kw), book)
                settled = None
            else:
                suspects.remove(product)

    def _meet(self, later: Order, earlier: Order, power_kw: int, book: Book) -> None:
        """Trades at the earlier order's price, unless the two are of one portfolio."""
        self._trades_left -= 1
        if self._trades_left < 0:
            raise TooManyTrades
        if self._undo is not None:
            self._remember(later, earlier)
        one, other = later.terms, earlier.terms
        is_named = one.operator or one.portfolio
        if is_named and one.portfolio == other.portfolio and one.operator == other.operator:
            self._end(later, State.DROPPED, Reason.OWN_ORDER)
            return
        buy, sell = (one, other) if later.is_buy else (other, one)
        legs: tuple[Leg, ...] = ()
        if buy.zone != sell.zone:
            legs = self.network.send(sell.zone, buy.zone, book.quarters, power_kw)
            power_kw = sum([leg.power_kw for leg in legs])
        self._matches.append(Match(buy, sell, power_kw, earlier.price_micro_eur, legs))
        self._fill(earlier, power_kw, book)
        self._fill(later, power_kw, book)

    def _fill(self, order: Order, power_kw: int, book: Book) -> None:
        self._changed[order.terms.number] = order
        order.left_kw -= power_kw
        order.traded_kw += power_kw
        if not order.left_kw:
            self._end(order, State.FILLED, Reason.NONE)
        elif order.place:
            order.shown_kw -= power_kw
            if not order.shown_kw:
                self._show(order, book)

    def _show(self, order: Order, book: Book) -> None:
        """Puts the order, or an iceberg's next slice, at the back of its price's queue."""
        order.shown_kw = min(order.left_kw, order.terms.peak_kw or order.left_kw)
        order.place = next(self._places)
        book.queue(order)

    def _end(self, order: Order, state: State, reason: Reason) -> None:
        number = order.terms.number
        order.state, order.reason, order.place, order.shown_kw = state, reason, 0, 0
        self._changed[number] = order
        self.orders.pop(number, None)
        self._book_of(order).orders.pop(number, None)

    def _remember(self, *orders: Order) -> None:
        if self._undo is not None:
            self._undo += [(order, copy(order)) for order in orders]

    def _roll_back(self, undo: Sequence[tuple[Order, Order]], first_match: int) -> None:
        for match in self._matches[first_match:]:
            self.network.take_back(match.legs, match.buy.product.quarters)
        del self._matches[first_match:]
        as_they_were = {order.terms.number: (order, was) for order, was in reversed(undo)}
        for number, (order, was) in as_they_were.items():
            book, moved = self._book_of(order), order.place != was.place
            for name in order.__struct_fields__:
                setattr(order, name, getattr(was, name))
            self.orders[number] = book.orders[number] = order
            if order.state is State.DROPPED:
                del self.orders[number], book.orders[number]
            elif moved and order.place:
                book.queue(order)
