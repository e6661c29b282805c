"""What the sessions published. Prices, flows, volumes and curves are public; outcomes aren't."""

from collections import Counter
from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl
from django.db.models import QuerySet

from markets.auctions.models import AuctionResult, OutcomeSheet
from markets.auctions.queries.rows import OfferRow, rows_of
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules.amounts import billed_amounts
from markets.auctions.rules.congruity import CONGRUOUS
from markets.auctions.rules.offers import BUY, OWNER, SELL, START, WIDTH, unpack
from markets.auctions.rules.outcomes import OUTCOME_TERMS
from markets.auctions.rules.publication import Publication
from markets.common.actors import Actor
from markets.common.quantities import KW_MINUTES_PER_MWH
from markets.ledger.models import STANDING
from markets.ledger.queries import lines_of, totals_by
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import Item
from markets.positions.models import Session, Trade
from markets.positions.valuation import fee_on, standing_trades

NO_EUR = Decimal("0.00")


class Step(NamedTuple):
    price_micro_eur: int
    # All that is offered at this price or a better one.
    total_kw: int


class Curves(NamedTuple):
    supply: list[Step]
    demand: list[Step]


class StatementLine(NamedTuple):
    """Before VAT. Positive is a credit."""

    session: str
    operator: str
    portfolio: str
    zone: str
    side: str
    is_cet: bool
    energy_mwh: Decimal
    value_eur: Decimal
    compensation_eur: Decimal

    @property
    def total_eur(self) -> Decimal:
        return self.value_eur + self.compensation_eur


def versions_of(day: date, session: str | None = None) -> QuerySet[AuctionResult]:
    """Newest first, the superseded ones included."""
    results = AuctionResult.objects.filter(session__day=day).select_related("session")
    return (results.filter(session__name=session) if session else results).order_by("-id")


def result_of(day: date, session: str, version: int | None = None) -> AuctionResult | None:
    """The one in force, or the one of this id."""
    results = versions_of(day, session)
    return (results.filter(pk=version) if version else results.filter(superseded_at=None)).first()


def published(result: AuctionResult | None) -> Publication | None:
    """None for an annulled session, and for one in which no offer was congruous."""
    if result is None or result.zone_values is None:
        return None
    return Publication(**{field.name: getattr(result, field.name) for field in fields(Publication)})


def outcomes_of(actor: Actor, result: AuctionResult, portfolio: str = "") -> list[OfferRow]:
    """What became of the operator's offers; of all, for staff."""
    sheets = _sheets_of(actor, result)
    return rows_of(outcomes_in(sheets.filter(portfolio=portfolio) if portfolio else sheets))


def curves_of(result: AuctionResult, quarter: int, zone: str = "") -> Curves:
    """The congruous offers that cover a quarter-hour, blocks too, in one zone or in all.

    Offers at one price make one step, and nothing tells whose they are.
    """
    sheets = result.sheets.filter(zone=zone) if zone else result.sheets.all()
    offers = outcomes_in(sheets).filter(CONGRUOUS, quarter > START, quarter <= START + WIDTH)
    limits = auction_on(result.session.day, result.session.name).products.prices

    def steps(side: str, any_price: int) -> list[Step]:
        price = pl.col("price_micro_eur").fill_null(any_price)
        levels = offers.filter(side=side).group_by(price).agg(pl.sum("quantity_kw"))
        in_merit = levels.sort("price_micro_eur", descending=side == BUY)
        return [Step(*row) for row in in_merit.with_columns(pl.cum_sum("quantity_kw")).iter_rows()]

    return Curves(steps(SELL, limits.floor_micro_eur), steps(BUY, limits.cap_micro_eur))


def statement_of(actor: Actor, day: date) -> list[StatementLine]:
    """The ledger's lines by session, portfolio and side. Staff get every operator's."""
    lines = []
    for result in versions_of(day).filter(superseded_at=None).order_by("session_id"):
        session = result.session
        zones = dict(_sheets_of(actor, result).values_list("portfolio", "zone"))
        billed = lines_of(actor, day, day).filter(STANDING, source=session.name)
        sums = totals_by(billed, "operator", "portfolio", "side", "item")
        figures = _cet_figures(actor, session)
        for (operator, portfolio, side, item), total in sums.items():
            if item in (Item.SALE, Item.PURCHASE):
                refund = sums.get((operator, portfolio, side, Item.PUN_COMPENSATION))
                money = (total.net_eur, refund.net_eur if refund else NO_EUR)
                figures[operator, portfolio, side, False] = (abs(total.energy_mwh), *money)
        for (operator, portfolio, side, is_cet), (energy_mwh, *eur) in sorted(figures.items()):
            place = (session.name, operator, portfolio, zones[portfolio], side, is_cet)
            lines.append(StatementLine(*place, energy_mwh.quantize(Decimal("0.00001")), *eur))
    return lines


def amounts_of(result: AuctionResult) -> list[Amount]:
    """What the ledger should hold while this result is in force."""
    day, name = result.session.day, result.session.name
    return billed_amounts(name, outcomes_in(result.sheets.all()), fee_on(day, name))


def _cet_figures(
    actor: Actor, session: Session
) -> dict[tuple[str, str, str, bool], tuple[Decimal, Decimal, Decimal]]:
    """CET offers have energy, but the market doesn't pay for it, so the ledger has no line."""
    trades = standing_trades(session).filter(origin=Trade.Origin.CET)
    energies: Counter[tuple[str, str, str, bool]] = Counter()
    for trade in trades if actor.is_staff else trades.filter(holder=actor.operator):
        bought = int(trade.quantity_kw.sum()) * trade.minutes
        energies[trade.holder_id, trade.portfolio, BUY if bought > 0 else SELL, True] += abs(bought)
    return {
        key: (Decimal(energy) / KW_MINUTES_PER_MWH, NO_EUR, NO_EUR)
        for key, energy in energies.items()
    }


def outcomes_in(sheets: QuerySet[OutcomeSheet]) -> pl.DataFrame:
    stored = list(sheets.values_list(*OWNER, "codes", "values", "zone", "pays_pun"))
    schema = dict.fromkeys((*OWNER, "zone"), pl.String()) | {"pays_pun": pl.Boolean()}
    owners = pl.DataFrame([row[:3] + row[5:] for row in stored], schema, orient="row")
    return unpack((row[:5] for row in stored), OUTCOME_TERMS).join(owners, on=OWNER)


def _sheets_of(actor: Actor, result: AuctionResult) -> QuerySet[OutcomeSheet]:
    return result.sheets.all() if actor.is_staff else result.sheets.filter(operator=actor.operator)
