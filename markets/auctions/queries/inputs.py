"""A session's inputs, as they stood at an instant. For runs and services, so it takes no actor."""

from collections.abc import Collection
from datetime import date, datetime

import numpy as np
import polars as pl
from django.db.models import Q, QuerySet

from markets.auctions.models import OfferSheet
from markets.auctions.queries.capacity import room_for
from markets.auctions.queries.sessions import Auction
from markets.auctions.rules.book import MICRO
from markets.auctions.rules.offers import IS_SALE, Packed, Source, unpack
from markets.auctions.rules.session import Grid, Stakes
from markets.common import revisions
from markets.common.calendar import period_count
from markets.common.keeping import once_per_request
from markets.common.prepared import prepared
from markets.common.vocabulary import Side
from markets.positions.cover import cover
from markets.positions.queries import commercial_positions, positions_version
from markets.registry.models import Zone
from markets.registry.queries.fleet import units_in_portfolios
from markets.registry.queries.portfolios import PortfolioOnDay, portfolios_on
from markets.timetable.rules.gates import GateKind

_PORTFOLIOS = {
    "portfolio": pl.String(),
    "line": pl.Int64(),
    "holder": pl.String(),
    "zone": pl.String(),
    "priority": pl.Int64(),
    "pays_pun": pl.Boolean(),
}
_PREDEFINED = pl.col("source") == Source.PREDEFINED.value


def sheets_for(day: date, session: str, as_of: datetime | None) -> QuerySet[OfferSheet]:
    of_day = Q(day=day) | Q(day=None, is_disabled=False)
    return OfferSheet.objects.as_of(as_of).filter(of_day, session=session)


def offers_for(
    auction: Auction,
    as_of: datetime | None,
    operator: str | None = None,
    portfolios: Collection[str] | None = None,
) -> pl.DataFrame:
    """With the predefined offers of the portfolios on which their operator has made no other.

    With an operator, only those on the portfolios on which it offers, whoever sent them: they
    share one margin. `portfolios` narrows that further.
    """
    if operator is not None:
        own = _portfolios_of(operator, auction.day, auction.name, as_of)
        portfolios = own if portfolios is None else own.intersection(portfolios)
    stored = [Packed(*row) for row in _packed(auction.day, auction.name, as_of, portfolios)]
    offered = {(each.operator, each.portfolio) for each in stored if each.source == Source.ORDINARY}
    offers = unpack(
        each
        for each in stored
        if each.source != Source.PREDEFINED or (each.operator, each.portfolio) not in offered
    )
    if not any(each.source == Source.PREDEFINED for each in stored):
        return offers
    # Predefined offers may name periods that only a longer day has.
    return offers.filter(~(_PREDEFINED & auction.products.too_late))


def stakes_version(auction: Auction, operator: str) -> object:
    """For `keeping`: of `stakes_of` its `offers_for`, as things stand. None if it has no offer."""
    if not (portfolios := _portfolios_of(operator, auction.day, auction.name, None)):
        return None
    sheets = _heads(auction.day, auction.name, portfolios)
    return (
        sorted(sheets),
        revisions.setup_version(),
        revisions.version_of(revisions.margins_on(auction.day)),
        positions_version(auction.day, list(portfolios)),
        cover().available({sender for _, sender in sheets}, auction.day),
    )


@once_per_request
def _portfolios_of(
    operator: str, day: date, session: str, as_of: datetime | None
) -> frozenset[str]:
    """Not a subquery: on a day that its statistics lack, PostgreSQL would run it for each row."""
    return frozenset(code for (code,) in _offered_on(operator, day, session, as_of))


@prepared
def _offered_on(operator: str, day: date, session: str, as_of: datetime | None) -> QuerySet:
    return sheets_for(day, session, as_of).filter(operator=operator).values_list("portfolio")


@prepared
def _packed(
    day: date, session: str, as_of: datetime | None, portfolios: Collection[str] | None
) -> QuerySet:
    sheets = sheets_for(day, session, as_of)
    named = sheets if portfolios is None else sheets.filter(portfolio__in=portfolios)
    return named.values_list(*Packed._fields)


@prepared
def _heads(day: date, session: str, portfolios: Collection[str]) -> QuerySet:
    sheets = sheets_for(day, session, None).filter(portfolio__in=portfolios)
    return sheets.values_list("pk", "operator")


def stakes_of(auction: Auction, offers: pl.DataFrame, as_of: datetime | None) -> Stakes:
    day, named = auction.day, set(offers["portfolio"].unique())
    units = units_in_portfolios(named, day, as_of)
    portfolios = list(portfolios_on(day, units, as_of).values())
    position_kw = commercial_positions(day, [each.code for each in portfolios], as_of)
    # What was sold earlier can be bought back, and what was bought can be sold again.
    margins_kw = np.zeros((len(portfolios), 2, period_count(day)), dtype=np.int64)
    for line, each in enumerate(portfolios):
        margins_kw[line] = each.down_kw - position_kw[line], each.up_kw + position_kw[line]

    is_held = (pl.col("operator") == pl.col("holder")) | (pl.col("source") == Source.CET.value)
    offers = offers.join(_described(auction, portfolios), on="portfolio", how="left").with_columns(
        pl.col("zone").fill_null(""),
        pl.col("pays_pun").fill_null(False),
        is_held=is_held & pl.col("holder").is_not_null(),
        margin=2 * pl.col("line") + IS_SALE,
    )
    operators = offers["operator"].unique().sort().to_list()
    return Stakes(
        # A predefined offer rests on the days on which another operator holds its portfolio.
        offers=offers.filter(pl.col("is_held") | ~_PREDEFINED),
        products=auction.products,
        margins_kw=margins_kw.reshape(-1, period_count(day)).clip(min=0),
        allowances=cover().available(operators, day, as_of),
        conventional_micro_eur=auction.rules.auctions.conventional_price_eur * MICRO,
    )


def stakes_at_gate(auction: Auction) -> Stakes:
    return stakes_of(auction, offers_for(auction, auction.gate.at), auction.gate.at)


def grid_of(auction: Auction) -> Grid:
    left_kw = room_for(auction)
    return Grid(_geographic_zones(), {way: kw.clip(min=0) for way, kw in left_kw.items()})


def _described(auction: Auction, portfolios: list[PortfolioOnDay]) -> pl.DataFrame:
    # The PUN Index is MGP's alone.
    weighing = _geographic_zones() if auction.gate.kind == GateKind.DAY_AHEAD else frozenset()
    rows = [
        (
            *(each.code, line, each.holder, each.zone),
            auction.rules.priority_of(each.technology),
            each.side == Side.WITHDRAWAL and each.zone in weighing,
        )
        for line, each in enumerate(portfolios)
    ]
    return pl.DataFrame(rows, _PORTFOLIOS, orient="row")


def _geographic_zones() -> frozenset[str]:
    return frozenset(code for (code,) in _geographic())


_geographic = prepared(lambda: Zone.objects.filter(is_geographic=True).values_list("code"))
