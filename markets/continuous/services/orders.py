"""What a trader does with orders."""

# Or those of the inner functions would be worked out for each order.
from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from markets.common.actors import Actor, require, require_trader
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import shown
from markets.common.vocabulary import TradeSide
from markets.continuous.models import Order
from markets.continuous.rules import orders as rules
from markets.continuous.rules.commands import Change, Command, End, Enter, Hibernate, Wake
from markets.continuous.rules.engine import TooManyTrades
from markets.continuous.rules.orders import MOST_TRADES, Execution, State, Terms
from markets.continuous.services import validity
from markets.continuous.services.trading import TradingDay
from markets.continuous.services.turns import Finish, take_turn
from markets.continuous.services.validity import Ticket

LARGEST_BASKET = 500


class BasketKind(StrEnum):
    INDEPENDENT = "independent"
    ALL_VALID = "all-valid"
    LINKED = "linked"


class Entered(NamedTuple):
    orders: list[Order]
    # Of the independent orders that were refused. A fault's row is its order's, from 1.
    faults: list[Fault]


def enter_order(actor: Actor, day: date, ticket: Ticket) -> Order:
    require_trader(actor)

    def enter(trading_day: TradingDay) -> Finish[Order]:
        (terms,), _ = _enter(trading_day, actor, [ticket], BasketKind.INDEPENDENT)
        return lambda rows: rows[terms.number]

    try:
        return take_turn(day, actor.operator, enter)
    except Refused as refusal:
        refusal.faults = [replace(fault, row=None) for fault in refusal.faults]
        raise


def enter_basket(
    actor: Actor, day: date, tickets: Sequence[Ticket], kind: str = BasketKind.INDEPENDENT
) -> Entered:
    """Each order must fit beside those before it, whatever they may go on to trade."""
    require_trader(actor)
    if not 0 < len(tickets) <= LARGEST_BASKET:
        message = gettext_noop("A basket holds 1 to %(limit)s orders.")
        raise Refused(Fault("bad_basket", message, {"limit": LARGEST_BASKET}, column="orders"))

    def enter(trading_day: TradingDay) -> Finish[Entered]:
        passed, faults = _enter(trading_day, actor, tickets, kind)
        return lambda rows: Entered([rows[terms.number] for terms in passed], faults)

    return take_turn(day, actor.operator, enter)


def change_order(
    actor: Actor,
    order: Order,
    left_kw: int | None = None,
    price_micro_eur: int | None = None,
    seen_kw: int | None = None,
) -> Order:
    """`left_kw` is what is still to trade. What isn't given stays as it is.

    `seen_kw` is what the trader saw left, so that what has traded since isn't ordered again.
    """

    def change(trading_day: TradingDay, live: rules.Order) -> None:
        if seen_kw not in (None, live.left_kw):
            message = gettext_noop("The order has changed meanwhile. Look at it again.")
            raise Refused(Fault("order_changed", message))
        left = live.left_kw if left_kw is None else left_kw
        price = live.price_micro_eur if price_micro_eur is None else price_micro_eur
        _refuse(validity.faults_in_figures(left, price))
        if left > live.left_kw:
            _refuse(validity.faults_in_slices(left, live.terms.peak_kw, "quantity_mw"))
        if live.state is State.OPEN and (left > live.left_kw or price != live.price_micro_eur):
            _require_room(trading_day, live, left, price)
        _match(trading_day, Change(order.number, left, price), actor)

    return _act_on(actor, order, change)


def revoke_order(actor: Actor, order: Order) -> Order:
    command = End([order.number], State.REVOKED)
    return _act_on(actor, order, lambda trading_day, _: trading_day.apply(command, actor))


def revoke_all(actor: Actor, day: date) -> list[Order]:
    """All of the operator's open and hibernated orders for the day."""
    require_trader(actor)

    def revoke(trading_day: TradingDay) -> Finish[list[Order]]:
        live = trading_day.market.engine.orders.items()
        numbers = sorted(n for n, order in live if order.terms.operator == actor.operator)
        if not numbers:
            return lambda rows: []
        trading_day.apply(End(numbers, State.REVOKED), actor)
        sequence = trading_day.market.sequence
        revoked = Order.objects.filter(operator=actor.operator, day=day, sequence=sequence)
        return lambda rows: list(revoked.order_by("pk"))

    return take_turn(day, actor.operator, revoke)


def hibernate_order(actor: Actor, order: Order) -> Order:
    """It stays out of the book until its trader wakes it, even after a pause."""
    command = Hibernate([order.number])
    return _act_on(actor, order, lambda trading_day, _: trading_day.apply(command, actor))


def wake_order(actor: Actor, order: Order) -> Order:
    def wake(trading_day: TradingDay, live: rules.Order) -> None:
        if live.state is State.OPEN:
            raise Refused(Fault("not_hibernated", gettext_noop("The order is already open.")))
        _refuse(validity.faults_in_product(order.product, trading_day.hours))
        _require_room(trading_day, live, live.left_kw, live.price_micro_eur)
        _match(trading_day, Wake(order.number), actor)

    return _act_on(actor, order, wake)


def _enter(
    trading_day: TradingDay, actor: Actor, tickets: Sequence[Ticket], kind: str
) -> tuple[list[Terms], list[Fault]]:
    validity.require_admitted(actor.operator, trading_day)
    linked = kind == BasketKind.LINKED
    passed, faults = _sort_out(actor.operator, trading_day, tickets, linked)
    if not passed or (faults and kind != BasketKind.INDEPENDENT):
        raise Refused(faults)
    _match(trading_day, Enter(passed, linked), actor)
    return passed, faults


def _act_on(actor: Actor, order: Order, act: Callable[[TradingDay, rules.Order], None]) -> Order:
    """Gives the order as it then stands."""
    _require_owner(actor, order)

    def as_stored(rows: Mapping[int, Order]) -> Order:
        row = copy(rows[order.number])
        row.entered_at = order.entered_at
        return row

    def work(trading_day: TradingDay) -> Finish[Order]:
        act(trading_day, _live(trading_day, order))
        return as_stored

    return take_turn(order.day, actor.operator, work)


def _match(trading_day: TradingDay, command: Command, actor: Actor) -> None:
    try:
        with trading_day.market.engine.at_most(MOST_TRADES):
            trading_day.apply(command, actor)
    except TooManyTrades:
        message = gettext_noop(
            "That would make more than %(limit)s trades at once, so nothing of it was taken. "
            "Send fewer MW or fewer orders at a time."
        )
        raise Refused(Fault("too_many_trades", message, {"limit": MOST_TRADES})) from None


def _sort_out(
    operator: str, trading_day: TradingDay, tickets: Sequence[Ticket], linked: bool
) -> tuple[list[Terms], list[Fault]]:
    market, checks = trading_day.market, trading_day.checks(operator)
    passed: list[Terms] = []
    faults: list[Fault] = []
    for row, ticket in enumerate(tickets, start=1):
        found = list(validity.faults_in_ticket(ticket, trading_day.hours, linked))
        if ticket.portfolio not in checks.portfolios:
            message = gettext_noop("You hold no portfolio “%(value)s” on that day.")
            facts = {"value": shown(ticket.portfolio)}
            found.append(Fault("unknown_code", message, facts, column="portfolio"))
        if not found:
            zone = checks.portfolios[ticket.portfolio].zone
            terms = _terms(ticket, market.order_count + len(passed) + 1, operator, zone)
            if fault := checks.reserve(terms):
                found.append(fault)
            else:
                passed.append(terms)
        faults += (replace(fault, row=row) for fault in found)
    return passed, faults


def _terms(ticket: Ticket, number: int, operator: str, zone: str) -> Terms:
    asked: dict[str, Any] = vars(ticket) | {
        "side": TradeSide(ticket.side),
        "execution": Execution(ticket.execution),
    }
    return Terms(number=number, operator=operator, zone=zone, **asked)


def _require_owner(actor: Actor, order: Order) -> None:
    require_trader(actor)
    require(order.operator_id == actor.operator, gettext_noop("The order is another operator's."))


def _live(trading_day: TradingDay, order: Order) -> rules.Order:
    if order.number not in trading_day.market.engine.orders:
        message = gettext_noop("Order %(order)s is no longer in the book.")
        raise Refused(Fault("order_ended", message, {"order": order.pk}))
    return trading_day.market.engine.orders[order.number]


def _require_room(trading_day: TradingDay, order: rules.Order, left_kw: int, price: int) -> None:
    checks = trading_day.checks(order.terms.operator)
    if fault := checks.fault_in_standing(order, left_kw, price):
        raise Refused(fault)


def _refuse(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        raise Refused(found)
