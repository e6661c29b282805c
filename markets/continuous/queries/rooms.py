"""How much each portfolio may still trade, before the day's own orders and trades."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from markets.common.prepared import count_of, prepared
from markets.common.probes import over_ids
from markets.common.quantities import Integers
from markets.continuous.queries.conditions import other_sessions
from markets.continuous.queries.remembered import Remembered
from markets.positions.models import CONTINUOUS_SESSION, Trade
from markets.positions.queries import commercial_positions
from markets.registry.models import Margins
from markets.registry.queries.fleet import units_concerning
from markets.registry.queries.portfolios import portfolios_on
from markets.registry.rules.titles import UnitOnDay


class Room(NamedTuple):
    """What a portfolio's margins leave after the other markets, by quarter-hours."""

    zone: str
    sell_kw: Integers
    buy_kw: Integers


def units_held(operator: str, day: date) -> tuple[UnitOnDay, ...]:
    return tuple(unit for unit in units_concerning(operator, day) if unit.holder == operator)


def version_of_rooms(day: date, held: tuple[UnitOnDay, ...]) -> tuple:
    """It changes with the margins and the other markets' trades of these units alone."""
    codes, portfolios = [unit.code for unit in held], {unit.portfolio for unit in held}
    return *_margin_ids(day, codes), *_trade_count(day, portfolios)


@prepared
def _margin_ids(day: date, codes: Collection[str]) -> QuerySet:
    margins = Margins.objects.current().filter(day=day, unit__in=codes)
    return over_ids("SUM", margins).values_list("figure")


@prepared
def _trade_count(day: date, portfolios: Collection[str]) -> QuerySet:
    trades = Trade.objects.filter(session__in=other_sessions(day), portfolio__in=portfolios)
    return count_of(trades)


def rooms_of(
    day: date, held: tuple[UnitOnDay, ...], remembered: Remembered | None = None
) -> dict[str, Room]:
    """By the portfolios of these units. `remembered` is for programs written against 0.1.0."""
    if not held:
        return {}
    portfolios = portfolios_on(day, held)
    earlier_kw = commercial_positions(day, list(portfolios), without=CONTINUOUS_SESSION)
    return {
        code: Room(each.zone, each.up_kw + position_kw, each.down_kw - position_kw)
        for (code, each), position_kw in zip(portfolios.items(), earlier_kw, strict=True)
    }
