"""How much each portfolio may still trade, before the day's own orders and trades."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from markets.common.probes import over_ids, probe
from markets.common.quantities import Integers
from markets.continuous.queries.conditions import other_sessions
from markets.continuous.queries.remembered import Remembered
from markets.positions.models import CONTINUOUS_SESSION, Trade
from markets.positions.queries import commercial_positions
from markets.registry.models import Margins
from markets.registry.queries.fleet import narrowed
from markets.registry.queries.portfolios import portfolios_on
from markets.registry.rules.titles import UnitOnDay


class Room(NamedTuple):
    """What a portfolio's margins leave after the other markets, by quarter-hours."""

    zone: str
    sell_kw: Integers
    buy_kw: Integers


def rooms_of(day: date, held: tuple[UnitOnDay, ...], remembered: Remembered) -> dict[str, Room]:
    """By the portfolios of these units."""
    return remembered(_rooms, day, held, _version_of_rooms(day, held)) if held else {}


@probe
def _version_of_rooms(day: date, held: tuple[UnitOnDay, ...]) -> list[QuerySet]:
    """Margins and trades are written under other locks, so the journal can't vouch for them."""
    margins = narrowed(Margins.objects.current().filter(day=day), "unit", [u.code for u in held])
    trades = Trade.objects.filter(session__in=other_sessions(day))
    trades = narrowed(trades, "portfolio", [unit.portfolio for unit in held])
    return [over_ids("SUM", margins), over_ids("COUNT", trades)]


def _rooms(day: date, held: tuple[UnitOnDay, ...], _version: tuple) -> dict[str, Room]:
    portfolios = portfolios_on(day, held)
    earlier_kw = commercial_positions(day, list(portfolios), without=CONTINUOUS_SESSION)
    return {
        code: Room(each.zone, each.up_kw + position_kw, each.down_kw - position_kw)
        for (code, each), position_kw in zip(portfolios.items(), earlier_kw, strict=True)
    }
