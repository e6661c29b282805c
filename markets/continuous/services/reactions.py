"""What the books do when the registry changes. `config/reactions.py` lists these."""

from collections.abc import Callable
from datetime import date, datetime

from markets.continuous.models import LIVE, Event, Order
from markets.continuous.rules.commands import End
from markets.continuous.rules.orders import Reason, State, Terms
from markets.continuous.services.trading import TradingDay, intervening
from markets.registry.queries.fleet import all_units


def revoke_orders_of_suspended(operator: str, at: datetime) -> None:
    for day in Order.objects.filter(LIVE, operator=operator).dates("day", "day"):
        with intervening(day, at) as trading_day:
            _revoke(trading_day, Reason.SUSPENSION, lambda terms: terms.operator == operator)


def revoke_orders_without_title(from_day: date, at: datetime) -> None:
    for day in Order.objects.filter(LIVE, day__gte=from_day).dates("day", "day"):
        _revoke_without_title(day, at)


def match_on_new_limits(day: date, at: datetime) -> None:
    if Event.objects.filter(day=day).exists():
        with intervening(day, at) as trading_day:
            trading_day.resume(limits_changed=True)


def _revoke_without_title(day: date, at: datetime) -> None:
    titles = {(unit.holder, unit.portfolio, unit.zone) for unit in all_units(day)}
    with intervening(day, at) as trading_day:
        _revoke(
            trading_day, Reason.TITLE, lambda t: (t.operator, t.portfolio, t.zone) not in titles
        )


def _revoke(trading_day: TradingDay, reason: Reason, concerns: Callable[[Terms], bool]) -> None:
    live = trading_day.market.engine.orders
    if numbers := sorted(number for number, order in live.items() if concerns(order.terms)):
        trading_day.apply(End(numbers, State.REVOKED, reason))
