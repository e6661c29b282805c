from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Max, QuerySet

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.fields import add_packed, still_packed
from markets.common.prepared import count_of, prepared
from markets.common.quantities import Integers
from markets.positions.models import CONTINUOUS_SESSION, Session, Trade
from markets.registry.queries.fleet import among, if_few, narrowed, units_of_brps
from markets.registry.queries.own import Portfolio, portfolios_of

_SERIES = ("portfolio", "minutes", "first_period", still_packed("quantity_kw"))


class Position(NamedTuple):
    portfolio: Portfolio
    # By quarter-hours. A sale is negative.
    position_kw: Integers


def commercial_positions(
    day: date, portfolios: Sequence[str], as_of: datetime | None = None, without: str = ""
) -> Integers:
    """The sum of all trades in kW, by portfolios and quarter-hours. A sale is negative.

    `without` names a session to leave out.
    """
    return _summed(day, portfolios, _series(day, if_few(portfolios), as_of, without))


def positions_version(day: date, portfolios: Sequence[str]) -> object:
    """For `keeping`. Trades are insert-only, and those of MI-XBID revise no topic."""
    return _trade_count(day, if_few(portfolios))


@prepared
def _series(
    day: date, portfolios: Sequence[str] | None, as_of: datetime | None, without: str
) -> QuerySet:
    sessions = Session.objects.filter(day=day).exclude(name=without)
    trades = Trade.objects.filter(among("portfolio", portfolios), session__in=sessions)
    return (trades.filter(effective_at__lt=as_of) if as_of else trades).values_list(*_SERIES)


@prepared
def _trade_count(day: date, portfolios: Sequence[str] | None) -> QuerySet:
    sessions = Session.objects.filter(day=day)
    return count_of(Trade.objects.filter(among("portfolio", portfolios), session__in=sessions))


def positions_by_session(day: date, portfolios: Sequence[str]) -> dict[str, Integers]:
    """What each session adds to `commercial_positions`: MGP, the MI auctions, then MI-XBID."""
    trades = narrowed(Trade.objects.filter(session__day=day), "portfolio", portfolios)
    by_name = defaultdict(list)
    for name, *series in trades.values_list("session__name", *_SERIES):
        by_name[name].append(series)
    in_order = sorted(by_name, key=lambda name: (name == CONTINUOUS_SESSION, name))
    return {name: _summed(day, portfolios, by_name[name]) for name in in_order}


def _summed(day: date, portfolios: Sequence[str], trades: Iterable[Sequence[Any]]) -> Integers:
    index = {portfolio: row for row, portfolio in enumerate(portfolios)}
    position_kw = np.zeros((len(portfolios), period_count(day)), dtype=np.int64)
    by_minutes = defaultdict(list)
    for portfolio, minutes, first_period, packed_kw in trades:
        if portfolio in index:
            by_minutes[minutes].append((index[portfolio], first_period - 1, packed_kw))
    for minutes, series in by_minutes.items():
        total_kw = np.zeros((len(portfolios), period_count(day, minutes)), dtype=np.int64)
        add_packed(total_kw, *zip(*series, strict=True))
        position_kw += total_kw.repeat(minutes // QUARTER_MINUTES, axis=1)
    return position_kw


def positions_of(actor: Actor, day: date) -> list[Position]:
    """Of the portfolios of the actor's units, but for those that a BSP shares with other units."""
    portfolios = portfolios_of(actor, day)
    others = {p.brp for p in portfolios if actor.operator not in (p.brp, p.holder)}
    if others and not actor.sees_registry:
        theirs = units_of_brps(others, day)
        shared = {unit.portfolio for unit in theirs if not unit.concerns(actor.operator)}
        portfolios = [portfolio for portfolio in portfolios if portfolio.code not in shared]
    position_kw = commercial_positions(day, [portfolio.code for portfolio in portfolios])
    return list(map(Position, portfolios, position_kw))


def trades_of(actor: Actor, day: date) -> QuerySet[Trade]:
    """Those that the actor's operator made; all for staff. Prices are the holder's alone."""
    # By their ids, or SQLite walks the holder's whole history to save itself a sort.
    of_day = Trade.objects.filter(session__day=day)
    own = of_day if actor.is_staff else of_day.filter(holder=actor.operator)
    return Trade.objects.filter(pk__in=own.values("pk")).select_related("session").order_by("id")


def last_traded_days(portfolios: Collection[str] | None, since: date) -> dict[str, date]:
    sessions = Session.objects.filter(day__gte=since)
    standing = Trade.objects.filter(session__in=sessions, reverses=None, reversal=None)
    if portfolios is not None:
        standing = narrowed(standing, "portfolio", list(portfolios))
    days = standing.values_list("portfolio").annotate(last=Max("session__day"))
    return {code: day for code, day in days if portfolios is None or code in portfolios}
