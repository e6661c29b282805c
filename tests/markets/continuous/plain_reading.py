"""The matching rules, read as plainly as can be: lists, sorting, and a copy to undo."""

from copy import deepcopy
from itertools import pairwise
from types import SimpleNamespace


class PlainMarket:
    def __init__(self):
        self.orders, self.trades, self.left, self.turn = [], [], {}, 0

    def set_capacity(self, capacity_kw):
        self.left = {(*way, q): kw for way, kws in capacity_kw.items() for q, kw in enumerate(kws)}
        self.uncross()

    def enter(self, terms):
        if terms.execution == "FOK":
            return self.enter_linked([terms])
        return self.arrive(self.admit(terms))

    def enter_linked(self, basket):
        before = deepcopy([(o.terms.number, vars(o) | {"terms": None}) for o in self.orders])
        left, trade_count = dict(self.left), len(self.trades)
        orders = [self.admit(terms) for terms in basket]
        for order in orders:
            self.take(order)
        if any(order.left for order in orders):
            self.left, self.trades = left, self.trades[:trade_count]
            self.orders = self.orders[: len(before)]
            for order, (_, was) in zip(self.orders, before, strict=True):
                vars(order).update(was, terms=order.terms)
        self.uncross()

    def change(self, number, left, price):
        order = self.find(number)
        loses_place = price != order.price or left > order.left
        order.left, order.price, order.shown = left, price, min(order.shown, left)
        if loses_place and order.state == "open":
            self.wake(number)

    def hibernate(self, number):
        self.find(number).state = "hibernated"

    def wake(self, number):
        self.arrive(self.find(number))

    def end(self, number, state):
        self.find(number).state = state

    def find(self, number):
        return next(order for order in self.orders if order.terms.number == number)

    def admit(self, terms):
        self.orders.append(
            SimpleNamespace(
                terms=terms, left=terms.quantity_kw, price=terms.price_micro_eur, state="new"
            )
        )
        return self.orders[-1]

    def arrive(self, order):
        order.state = "new"
        self.take(order)
        if order.state == "new" and order.terms.execution == "NON":
            order.state = "open"
            self.show(order)
            order.since = order.turn
        self.uncross()

    def show(self, order):
        self.turn += 1
        order.turn, order.shown = self.turn, min(order.left, order.terms.peak_kw or order.left)

    def take(self, order):
        while order.state == "new" and (others := self.counterparts(order)):
            self.trade(order, others[0], min(order.left, others[0].shown))

    def uncross(self):
        while pairs := self.crossings():
            older, younger = sorted(pairs[0], key=lambda order: order.since)
            self.trade(younger, older, min(older.shown, younger.shown))

    def crossings(self):
        bids = [o for o in self.orders if o.state == "open" and o.terms.side == "buy"]
        bids.sort(key=lambda bid: (bid.terms.product, -bid.price, bid.turn))
        return [(bid, ask) for bid in bids for ask in self.counterparts(bid)]

    def counterparts(self, order):
        found = []
        for other in self.orders:
            if other.state == "open" and other.terms.product == order.terms.product:
                buy, sell = sorted((order, other), key=lambda each: each.terms.side)
                if buy.terms.side != sell.terms.side and buy.price >= sell.price:
                    found += [other] if self.paths(sell, buy) else []
        sign = 1 if order.terms.side == "buy" else -1
        return sorted(found, key=lambda other: (sign * other.price, other.turn))

    def paths(self, sell, buy):
        """Every path with room on it, the shortest first."""
        zones = {key[0] for key in self.left}
        paths = [[sell.terms.zone]]
        for path in paths:
            longer = ([*path, zone] for zone in zones if zone not in path)
            paths += [each for each in longer if self.room(each, buy) > 0]
        return sorted((p for p in paths if p[-1] == buy.terms.zone), key=lambda p: (len(p), p))

    def room(self, path, order):
        quarters = order.terms.product.quarters
        rooms = [self.left.get((*way, q), 0) for way in pairwise(path) for q in quarters]
        return min(rooms, default=order.left)

    def trade(self, later, earlier, wanted):
        if later.terms.portfolio == earlier.terms.portfolio:
            later.state = "dropped"
            return
        buy, sell = sorted((later, earlier), key=lambda each: each.terms.side)
        sent = 0
        while sent < wanted and (paths := self.paths(sell, buy)):
            power = min(wanted - sent, self.room(paths[0], buy))
            sent += power
            for source, sink in pairwise(paths[0]):
                for quarter in buy.terms.product.quarters:
                    self.left[source, sink, quarter] -= power
                    self.left[sink, source, quarter] += power
        self.trades.append((buy.terms.number, sell.terms.number, sent, earlier.price))
        for order in (earlier, later):
            order.left -= sent
            if not order.left:
                order.state = "filled"
            elif order.state == "open":
                order.shown -= sent
                if not order.shown:
                    self.show(order)
