"""What the books do when the registry changes. `config/reactions.py` lists these."""

from collections.abc import Callable
from datetime import date, datetime

from django.db.models import QuerySet

from markets.common.locks import STAMP_LOCK, lock
from markets.continuous.models import LIVE, Event, Order
from markets.continuous.rules.commands import End
from markets.continuous.rules.orders import Reason, State, Terms
from markets.continuous.services.trading import TradingDay, day_lock, intervening
from markets.registry.queries.fleet import units_concerning_any
from markets.registry.reactions import Concerned


def revoke_orders_of_suspended(operator: str, at: datetime) -> None:
    for day in _locked_days(Order.objects.filter(LIVE, operator=operator)):
        with intervening(day, at) as trading_day:
            _revoke(trading_day, Reason.SUSPENSION, lambda terms: terms.operator == operator)


def revoke_orders_without_title(from_day: date, at: datetime, operators: Concerned = None) -> None:
    live = Order.objects.filter(LIVE, day__gte=from_day)
    for day in _locked_days(live if operators is None else live.filter(operator__in=operators)):
        _revoke_without_title(day, at, operators)


def match_on_new_limits(day: date, at: datetime) -> None:
    if Event.objects.filter(day=day).exists():
        with intervening(day, at) as trading_day:
            trading_day.resume(limits_changed=True)


def _locked_days(orders: QuerySet[Order]) -> list[date]:
    """The days of these orders. It locks all that trade, since another suspension may follow."""
    if days := list(orders.dates("day", "day")):
        lock(STAMP_LOCK, shared=True)
        lock(*map(day_lock, {*days, *Order.objects.filter(LIVE).dates("day", "day")}))
    return days


def _revoke_without_title(day: date, at: datetime, operators: Concerned) -> None:
    units = units_concerning_any(operators, day)
    titles = {(unit.holder, unit.portfolio, unit.zone) for unit in units}

    def has_lost_title(terms: Terms) -> bool:
        is_concerned = operators is None or terms.operator in operators
        return is_concerned and (terms.operator, terms.portfolio, terms.zone) not in titles

    with intervening(day, at) as trading_day:
        _revoke(trading_day, Reason.TITLE, has_lost_title)


def _revoke(trading_day: TradingDay, reason: Reason, concerns: Callable[[Terms], bool]) -> None:
    live = trading_day.market.engine.orders
    if numbers := sorted(number for number, order in live.items() if concerns(order.terms)):
        trading_day.apply(End(numbers, State.REVOKED, reason))
