"""Takes and revokes CET offers. They are MGP's products, and valid as those are. DTF 04 PCE, 3."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.models import AccountOffer
from guarantees.accounts.queries.margins import holdings_of
from guarantees.accounts.rules.accounts import Holding
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.validity import (
    HOURS_OF_PORTFOLIOS,
    gate_of,
    require_active,
    require_open,
)
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules import validity
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offers import IS_BLOCK, MICRO_PER_CENT, Source
from markets.auctions.rules.products import Products
from markets.auctions.rules.replacing import REPLACE
from markets.auctions.rules.sieve import Sieve
from markets.auctions.services.sheets import OFFER_OR_BLOCK
from markets.common import journal
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.acknowledging import file_step
from markets.common.intake.arrival import receiving_on_arrival
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.locks import operator_lock
from markets.common.models import Submission
from markets.common.quantities import from_cents, to_decimal, to_mw
from markets.common.series import by_day
from markets.common.tables import Document, Layout, Table, check_periods
from markets.positions.models import DAY_AHEAD_SESSION
from markets.timetable.rules.gates import GateKind

_ONLY_IN_AUCTIONS = ("session", "predefined", "action", "offer_kind")
# What the API calls it when it lists CET offers.
_AS_LISTED = {"offer": ("block",)}
CET_OFFERS = Layout(
    tuple(
        replace(column, aliases=column.aliases + _AS_LISTED.get(column.name, ()))
        for column in validity.OFFERS.columns
        if column.name not in _ONLY_IN_AUCTIONS
    ),
    wide="quantity_mw",
    series=HOURS_OF_PORTFOLIOS,
    written=("id", "account", "admitted_mw", "cut", "accepted_mw", "received_at"),
)


def submit_cet_offers(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """Replaces all the sender's offers on each portfolio and day that the table names."""
    return take(CET_OFFER_TABLE, actor, document, day)


def revoke_cet_offers(actor: Actor, day: date, portfolio: str = "") -> Submission:
    """Those on one portfolio, or all of the day."""
    require_trader(actor)
    with receiving_on_arrival(operator_lock(actor.operator)) as now:
        require_open(gate_of(day, GateKind.CET_OFFERS), now, "day")
        offers = _standing(actor.operator, day)
        offers = offers.filter(portfolio=portfolio) if portfolio else offers
        portfolios = set(offers.values_list("portfolio", flat=True))
        # Never before an offer that it revokes.
        now = max([now, *offers.values_list("received_at", flat=True)])
        if not (count := offers.update(superseded_at=now)):
            raise Refused(Fault("no_offers", gettext_noop("There is no such offer to revoke.")))
        journal.record(actor, "revoke CET offers", f"{day} {portfolio}".strip(), now, count=count)
        message = gettext_noop("CET offers revoked for %(day)s: %(count)s.")
        note = Fault("revoked", message, {"day": day.isoformat(), "count": count})
        return file_step(
            actor,
            actor.operator,
            fa.CET_OFFERS,
            now,
            notes=[note],
            revoked=count,
            flow_days=[(day, day)],
            subject="portfolio",
            codes=portfolios,
        )


def _checked_days(
    sending: Sending, table: Table
) -> list[tuple[date, pl.DataFrame, dict[tuple[str, str], Holding]]]:
    operator, findings, days = sending.actor.operator, table.findings(), []
    for day, rows in by_day(_as_in_mgp(table, operator), sending.day, findings):
        require_open(gate_of(day, GateKind.CET_OFFERS), sending.at, "day")
        holdings = {(h.portfolio, h.direction.value): h for h in holdings_of(operator, [day])[day]}
        sieve = Sieve(rows, findings)
        _check(sieve, day, _products(operator, day, set(rows["portfolio"])), holdings)
        for (minutes,), same in sieve.rows.group_by("minutes"):
            key, wide = ["portfolio", "side"], table.wide_periods
            check_periods(
                same, findings, day=day, minutes=minutes, series_key=key, wide_periods=wide
            )
        days.append((day, sieve.rows, holdings))
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt()
    for day, rows, holdings in _checked_days(sending, table):
        standing = _standing(sending.actor.operator, day)
        standing.filter(portfolio__in=set(rows["portfolio"])).update(superseded_at=sending.at)
        AccountOffer.objects.bulk_create(_offers(rows, day, holdings, sending.submission))
        receipt.stored += rows.height
    if not receipt.stored:
        message = gettext_noop("The table holds no offer. To withdraw one, revoke it.")
        raise Refused(Fault("no_rows", message))
    return receipt


def _standing(operator: str, day: date) -> QuerySet[AccountOffer]:
    return AccountOffer.objects.current().filter(holder=operator, day=day)


def _products(operator: str, day: date, replaced: set[str]) -> Products:
    """MGP's, less the blocks that the sender keeps on other portfolios."""
    products = auction_on(day, DAY_AHEAD_SESSION).products
    kept = _standing(operator, day).exclude(block="").exclude(portfolio__in=replaced).count()
    return replace(products, blocks=max(products.blocks - kept, 0))


def _as_in_mgp(table: Table, operator: str) -> pl.DataFrame:
    rows = table.frame.with_columns(
        pl.col("portfolio", "offer", "side").cast(pl.String),
        pl.col("minutes", "period").cast(pl.Int64),
        session=pl.lit(DAY_AHEAD_SESSION),
        action=pl.lit(REPLACE),
        operator=pl.lit(operator),
        source=pl.lit(Source.CET.value),
        price_micro_eur=pl.col("price_cents") * MICRO_PER_CENT,
    )
    # An empty cell of a wide table offers nothing.
    return rows.drop_nulls("quantity_kw") if table.wide_periods else rows


def _check(
    sieve: Sieve, day: date, products: Products, holdings: dict[tuple[str, str], Holding]
) -> None:
    # Transactions are hourly, so that is the length of an offer that names none.
    sieve.rows = sieve.rows.with_columns(pl.col("minutes").fill_null(max(products.lengths)))
    validity.check_title(sieve, {portfolio for portfolio, _ in holdings}, day)
    validity.check_terms(sieve, products)
    held = pl.Series([f"{side} {portfolio}" for portfolio, side in holdings], dtype=pl.String)
    sieve.refuse(
        ~pl.concat_str("side", "portfolio", separator=" ").is_in(held.implode()),
        "wrong_side",
        gettext_noop("None of your accounts has a margin of %(portfolio)s on this side."),
        "side",
    )
    validity.check_codes(sieve)
    validity.check_counts(sieve, sieve.rows, products)


def _offers(
    rows: pl.DataFrame, day: date, holdings: dict[tuple[str, str], Holding], submission: Submission
) -> Iterator[AccountOffer]:
    """In the table's order, which decides between equal prices."""
    prices = auction_on(day, DAY_AHEAD_SESSION).products.prices
    first_row = pl.when(IS_BLOCK).then(pl.col("row").min().over("portfolio", "offer"))
    grouped = (
        rows.filter(pl.col("quantity_kw") > 0)
        .with_columns(
            row=first_row.otherwise("row"),
            alone=pl.when(~IS_BLOCK).then("period"),
            price_micro_eur=pl.col("price_micro_eur").fill_null(prices.cap_micro_eur),
        )
        # In a turned table, a row holds the offers of several portfolios.
        .group_by("row", "portfolio", "alone", maintain_order=True)
        .agg("period", "quantity_kw", pl.exclude("period", "quantity_kw").first())
        .sort("row", "alone", maintain_order=True)
    )
    for row in grouped.iter_rows(named=True):
        periods = np.array(row["period"])
        quantity_kw = np.zeros(periods.max() - periods.min() + 1, dtype=np.int64)
        quantity_kw[periods - periods.min()] = row["quantity_kw"]
        yield AccountOffer(
            holder_id=submission.operator,
            day=day,
            account=holdings[row["portfolio"], row["side"]].account,
            portfolio=row["portfolio"],
            side=row["side"],
            minutes=row["minutes"],
            first_period=int(periods.min()),
            quantity_kw=quantity_kw,
            price_micro_eur=row["price_micro_eur"],
            block="" if row["min_ratio_ppm"] is None else row["offer"],
            min_ratio_ppm=row["min_ratio_ppm"],
            submission=submission,
            received_at=submission.received_at,
        )


def _lines(offers: Iterable[AccountOffer]) -> Iterator[Sequence[object]]:
    for offer in offers:
        ratio = offer.min_ratio_ppm and to_decimal(offer.min_ratio_ppm, RATIO_DECIMALS)
        price = from_cents(offer.price_micro_eur // MICRO_PER_CENT)
        place = (offer.day, offer.portfolio, offer.block or None, offer.side, offer.minutes)
        for period, quantity_kw in enumerate(offer.quantity_kw.tolist(), offer.first_period):
            if quantity_kw:
                yield *place, period, to_mw(quantity_kw), price, ratio


def _versions(sending: Sending, days: list[date]) -> QuerySet[AccountOffer]:
    return AccountOffer.objects.filter(holder=sending.actor.operator, day__in=days)


CET_OFFER_TABLE = DocumentKind(
    name=fa.CET_OFFERS,
    label=_("CET offers"),
    hint=_(
        "Columns: portfolio, side, minutes, period, quantity_mw and price; a block's rows also "
        "share offer and min_ratio. The table replaces all your offers on the portfolios that it "
        "names."
    ),
    description="Replaces the operator's CET offers on each portfolio and day that it names.",
    layout=CET_OFFERS,
    subject="portfolio",
    senders=Senders.TRADERS,
    under_suspension=require_active,
    gates=(GateKind.CET_OFFERS,),
    check=_checked_days,
    store=_store,
    replaces=Replaces(("day", "portfolio", "side", "period"), _versions),
    item=OFFER_OR_BLOCK,
    export=Export(
        (
            "day",
            "portfolio",
            "offer",
            "side",
            "minutes",
            "period",
            "quantity_mw",
            "price",
            "min_ratio",
        ),
        _lines,
    ),
)
