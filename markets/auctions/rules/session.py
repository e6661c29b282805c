"""One session, from its inputs to its verified outcome."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from markets.auctions.rules.book import Book, Clearing, ClearingFailed, Limits
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.congruity import CONGRUOUS, Allowance, check_cover, check_margins
from markets.auctions.rules.offers import IS_SALE, START, WIDTH, numbered
from markets.auctions.rules.outcomes import CLEARING_TERMS, Verdict
from markets.auctions.rules.products import Products
from markets.auctions.rules.publication import Publication, priced, publication_of
from markets.auctions.rules.verifier import verify
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, Integers
from markets.common.solving import Fallback

PROBLEMS_TOLD = 3


@dataclass(frozen=True, eq=False)
class Stakes:
    """Offers, and all that their congruity depends on."""

    # Beside their own terms: `zone`, `priority`, `pays_pun`, `is_held` and `margin`.
    offers: pl.DataFrame
    products: Products
    margins_kw: Integers
    allowances: Mapping[str, Allowance]
    conventional_micro_eur: int


@dataclass(frozen=True, eq=False)
class Grid:
    geographic_zones: frozenset[str]
    # What earlier markets have left, by the day's quarter-hours.
    limits_kw: Limits


@dataclass(frozen=True, eq=False)
class Outcome:
    # With the `OUTCOME_TERMS`.
    offers: pl.DataFrame
    # None where no offer was congruous.
    publication: Publication | None
    # For staff: it names offers. An outcome that is read back has none.
    fallback: Fallback[str] | None = None


def checked(stakes: Stakes) -> pl.DataFrame:
    """The offers, each with its verdict. A block stands or falls whole."""
    products, limits = stakes.products, stakes.products.prices
    any_price = pl.when(IS_SALE).then(limits.floor_micro_eur).otherwise(limits.cap_micro_eur)
    verdict = (
        pl.when(~pl.col("is_held"))
        .then(int(Verdict.NO_TITLE))
        .when(products.not_allowed.any().over("number"))
        .then(int(Verdict.NOT_ALLOWED))
        .otherwise(int(Verdict.CONGRUOUS))
    )
    offers = numbered(stakes.offers).with_columns(
        bid_micro_eur=pl.col("price_micro_eur").fill_null(any_price),
        verdict=verdict.cast(pl.Int64),
        **dict.fromkeys(("needed", "left", "quarter"), pl.lit(None, pl.Int64)),
    )
    within_margins = check_margins(offers, stakes.margins_kw)
    return check_cover(within_margins, stakes.allowances, stakes.conventional_micro_eur)


def settle(stakes: Stakes, grid: Grid, time_limit: float) -> Outcome:
    """Checks, clears and verifies. Raises `ClearingFailed` rather than give an invalid result."""
    offers = checked(stakes)
    market = market_for(offers, stakes.products, grid)
    if market is None:
        return concluded(offers, stakes.products, None)
    clearing = clear(*market, time_limit)
    if problems := verify(*market, clearing):
        raise ClearingFailed(f"The verifier refused the result: {problems[:PROBLEMS_TOLD]}")
    return concluded(offers, stakes.products, (*market, clearing))


def market_for(offers: pl.DataFrame, products: Products, grid: Grid) -> tuple[Book, Limits] | None:
    """What goes to the clearing, if any of the checked offers is congruous."""
    entered = offers.filter(CONGRUOUS)
    if entered.is_empty():
        return None
    in_use = {zone for way, limit_kw in grid.limits_kw.items() if limit_kw.any() for zone in way}
    book = _book(entered, products, grid.geographic_zones, in_use)
    width = book.period_minutes // QUARTER_MINUTES
    return book, {
        way: limit_kw.reshape(-1, width).min(axis=1)[: book.periods]
        for way, limit_kw in grid.limits_kw.items()
        if in_use.issuperset(way)
    }


def concluded(
    offers: pl.DataFrame, products: Products, cleared: tuple[Book, Limits, Clearing] | None
) -> Outcome:
    blank = {name: pl.lit(None, pl.Int64) for name in CLEARING_TERMS}
    left_out = offers.filter(~CONGRUOUS).with_columns(**blank)
    left_out = left_out.with_columns(pl.col("accepted_kw", "is_paradoxical").fill_null(0))
    if cleared is None:
        return Outcome(left_out, None)
    book, limits_kw, clearing = cleared
    entered = priced(offers.filter(CONGRUOUS), book, clearing).select(left_out.columns)
    publication = publication_of(book, limits_kw, clearing, products.quarters)
    return Outcome(pl.concat([entered, left_out]), publication, _named(clearing.fallback, entered))


def _named(fallback: Fallback[int] | None, offers: pl.DataFrame) -> Fallback[str] | None:
    if fallback is None:
        return None
    name = pl.format("{} {} ({})", "portfolio", "offer", "operator")
    names = dict(
        offers.filter(pl.col("number").is_in(fallback.culprits)).select("number", name).rows()
    )
    # Simple offers of several periods can share a code.
    culprits = dict.fromkeys(names[number] for number in fallback.culprits)
    return Fallback(fallback.stage, fallback.cause, tuple(culprits))


def _book(
    offers: pl.DataFrame, products: Products, geographic: frozenset[str], linked: set[str]
) -> Book:
    def integers(column: str) -> Integers:
        return offers[column].fill_null(EMPTY).to_numpy()

    zones = tuple(sorted({*geographic, *linked, *offers["zone"].unique()}))
    minutes = int(integers("minutes").min())
    quarters = offers.select((START + WIDTH).max()).item()
    return Book(
        zones=zones,
        period_minutes=minutes,
        periods=quarters * QUARTER_MINUTES // minutes,
        offer=integers("number"),
        zone=offers["zone"].cast(pl.Enum(zones)).to_physical().to_numpy().astype(np.int64),
        is_sale=offers.select(IS_SALE).to_series().to_numpy(),
        minutes=integers("minutes"),
        period=integers("period"),
        quantity_kw=integers("quantity_kw"),
        price_micro_eur=integers("bid_micro_eur"),
        min_ratio_ppm=integers("min_ratio_ppm"),
        priority=integers("priority"),
        submitted_at=integers("received_us"),
        withdrawal=offers["pays_pun"].to_numpy(),
        virtual_zones=frozenset(zones) - geographic,
        price_limits=products.prices,
        ties=products.ties,
    )
