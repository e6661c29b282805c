"""What stored trades come to, for the sessions that have no offers to say so."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl
from django.db.models import Exists, OuterRef, QuerySet

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, Integers, empty_series, to_mwh
from markets.common.vocabulary import Side
from markets.ledger.models import LedgerLine
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.trades import TRADED, trade_amounts
from markets.positions.models import (
    CONTINUOUS_SESSION,
    DAY_AHEAD_SESSION,
    PUN_INDEX,
    Session,
    Trade,
)
from markets.positions.prices import prices_of
from markets.registry.models import Zone
from markets.registry.queries.fleet import units_in_portfolios
from markets.timetable.queries import rulebook_on

_COLUMNS = ("holder", "portfolio", "minutes", "first_period", "quantity_kw", "price_micro_eur")


class Unvalued(NamedTuple):
    """Imported energy that has no price, neither its own nor its session's. A sale is positive."""

    day: date
    session: str
    portfolio: str
    operator: str
    energy_mwh: Decimal


def standing_trades(session: Session) -> QuerySet[Trade]:
    return session.trades.filter(reverses=None, reversal=None)


def amounts_of(session: Session, trades: QuerySet[Trade] | None = None) -> list[Amount]:
    """Of these trades, or of all that stand. A period that has no price is left out."""
    traded = _traded(session, standing_trades(session) if trades is None else trades)
    if traded.is_empty():
        return []
    fee_eur = fee_on(session.day, session.name)
    return trade_amounts(session.name, traded.drop_nulls("price_micro_eur"), fee_eur)


def fee_on(day: date, session: str) -> Decimal:
    fees = rulebook_on(day).rules.fees
    return fees.day_ahead_eur if session == DAY_AHEAD_SESSION else fees.intraday_eur


def unvalued_trades(actor: Actor, first_day: date, last_day: date) -> list[Unvalued]:
    """An operator's own, or everyone's for staff. A portfolio has a row for each side."""
    found = []
    sessions = Session.objects.filter(is_imported=True, day__range=(first_day, last_day))
    for session in sessions.order_by("day", "id"):
        trades = standing_trades(session)
        traded = _traded(
            session, trades if actor.is_staff else trades.filter(holder=actor.operator)
        )
        unpriced = traded.filter(pl.col("price_micro_eur").is_null())
        sides = unpriced.group_by("operator", "portfolio", sells=pl.col("sold_kw") > 0)
        sums = sides.agg((pl.col("sold_kw") * pl.col("minutes")).sum())
        for operator, portfolio, _, energy in sums.sort(pl.all()).iter_rows():
            found.append(Unvalued(session.day, session.name, portfolio, operator, to_mwh(energy)))
    return found


def unbilled_days(actor: Actor, first_day: date, last_day: date) -> list[date]:
    """Those on which it has trades on MI-XBID, which are billed when the day's trading ends."""
    own = {} if actor.is_staff else {"holder": actor.operator}
    sessions = Session.objects.filter(
        Exists(Trade.objects.filter(session=OuterRef("pk"), **own)),
        ~Exists(LedgerLine.objects.filter(day=OuterRef("day"), source=CONTINUOUS_SESSION)),
        name=CONTINUOUS_SESSION,
        is_imported=False,
        day__range=(first_day, last_day),
    )
    return list(sessions.order_by("day").values_list("day", flat=True))


def _traded(session: Session, trades: QuerySet[Trade]) -> pl.DataFrame:
    """Rows of `TRADED`. An imported trade without a price takes its zone's."""
    rows = list(trades.values_list(*_COLUMNS))
    if not rows:
        return pl.DataFrame(schema=TRADED)
    prices = prices_of(session.day, session.name) if session.is_imported else {}
    zone_of, pays_pun = _described(session, {row[1] for row in rows}) if prices else ({}, set())
    means = {
        (zone, minutes): _by_periods(series, minutes)
        for zone, series in prices.items()
        for minutes in {row[2] for row in rows}
    }
    parts = []
    for place, (_, portfolio, minutes, first_period, quantity_kw, own) in enumerate(rows):
        at = np.flatnonzero(quantity_kw)
        periods, none = at + first_period, empty_series(len(at))
        price = none if own is None else own[at]
        if (zonal := means.get((zone_of.get(portfolio, ""), minutes))) is not None:
            price = np.where(price == EMPTY, zonal[periods - 1], price)
        index = means.get((PUN_INDEX, minutes)) if portfolio in pays_pun else None
        pun = none if index is None else index[periods - 1]
        places, lengths = np.full(len(at), place), np.full(len(at), minutes)
        parts.append(np.array((places, periods, lengths, -quantity_kw[at], price, pun)))
    places, *figures = np.concatenate(parts, axis=1)
    owners = (pl.Series([row[column] for row in rows]).gather(places) for column in (0, 1))
    frame = pl.DataFrame(dict(zip(TRADED, (*owners, *figures), strict=True)), TRADED)
    return frame.with_columns(pl.col("price_micro_eur", "pun_micro_eur").replace(EMPTY, None))


def _described(session: Session, portfolios: set[str]) -> tuple[Mapping[str, str], set[str]]:
    """Each portfolio's zone, and those whose purchases cost the PUN Index, as in a cleared MGP."""
    units = units_in_portfolios(portfolios, session.day, None)
    geographic = set(Zone.objects.filter(is_geographic=True).values_list("code", flat=True))
    weighing = geographic if session.name == DAY_AHEAD_SESSION else set()
    consuming = {u.portfolio for u in units if u.side == Side.WITHDRAWAL and u.zone in weighing}
    return {unit.portfolio: unit.zone for unit in units}, consuming


def _by_periods(quarters: Integers, minutes: int) -> Integers:
    """The mean of each period's quarter-hours, half away from 0. Empty if any of them is."""
    periods = quarters.reshape(-1, width := minutes // QUARTER_MINUTES)
    known = (periods != EMPTY).all(axis=1)
    sums = np.where(known[:, None], periods, 0).sum(axis=1)
    return np.where(known, np.sign(sums) * ((2 * np.abs(sums) + width) // (2 * width)), EMPTY)
