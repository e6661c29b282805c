"""The validity of offers at receipt."""

from collections.abc import Collection, Iterator
from datetime import date

import polars as pl

from markets.auctions.rules.book import MICRO, RATIO_DECIMALS, WHOLE_RATIO
from markets.auctions.rules.offers import (
    BUY,
    IS_BLOCK,
    IS_SALE,
    OFFER_PRICE_DECIMALS,
    SELL,
    has_blocks,
)
from markets.auctions.rules.products import Products, finer_than
from markets.auctions.rules.replacing import ADD, BLOCK, CELL, REPLACE, REVOKE, REVOKES
from markets.auctions.rules.sieve import Sieve
from markets.common import tables
from markets.common.faults import Fault, gettext_noop

PORTFOLIO_LENGTH = 100
MAX_PRICE_CENTS = 10**9
LONGEST_DAY_MINUTES = 25 * 60

OFFERS = tables.Layout(
    (
        tables.day("day", required=False),
        tables.code("session", upper=True, required=False),
        tables.code("portfolio", max_length=PORTFOLIO_LENGTH, aliases=("unit", "unità")),
        tables.code("offer", required=False, aliases=("offerta",)),
        tables.keyword("side", (BUY, SELL), {"acquisto": BUY, "vendita": SELL}, blank=True),
        tables.integer("minutes", 15, 60, required=False),
        tables.integer("period", 1, 100, blank=True),
        tables.megawatts("quantity_mw", low=0, blank=True),
        tables.number(
            "price",
            OFFER_PRICE_DECIMALS,
            -MAX_PRICE_CENTS,
            MAX_PRICE_CENTS,
            into="price_cents",
            blank=True,
        ),
        tables.number(
            "min_ratio", RATIO_DECIMALS, 0, WHOLE_RATIO, into="min_ratio_ppm", required=False
        ),
        tables.flag("predefined", required=False, aliases=("predefinita",)),
        tables.keyword(
            "action",
            (REPLACE, ADD, REVOKE),
            {"sostituisci": REPLACE, "aggiungi": ADD, "revoca": REVOKE},
            required=False,
            aliases=("azione",),
        ),
        # As Congrua lists offers: a predefined one stays so, and a CET offer is the PCE's.
        tables.text("offer_kind", required=False, aliases=("kind",)),
    ),
    wide="quantity_mw",
    series=tables.Series(minutes=None, of="portfolio"),
    written=("operator", "zone", "received_at", "congruity", "explanation"),
)


def check_title(sieve: Sieve, held: Collection[str], day: date) -> None:
    """Consultation, 3.1.1. Another's portfolio gets the same answer as one that doesn't exist."""
    message = gettext_noop("You hold no portfolio %(portfolio)s on %(flow_day)s.")
    not_held = ~pl.col("portfolio").is_in(pl.Series(list(held), dtype=pl.String).implode())
    sieve.refuse(not_held, "no_title", message, "portfolio", flow_day=day)


def check_terms(sieve: Sieve, products: Products) -> None:
    message = gettext_noop("A revocation has no value.")
    has_value = pl.col("quantity_kw").is_not_null()
    sieve.refuse(REVOKES & has_value, "revocation_with_value", message, "quantity_mw")
    message = gettext_noop("An offer needs this value.")
    for name in ("side", "minutes", "period"):
        sieve.refuse(~REVOKES & pl.col(name).is_null(), "missing_value", message, name)
    sieve.refuse(~REVOKES & ~has_value, "missing_value", message, "quantity_mw")
    unpriced = IS_SALE & pl.col("price_micro_eur").is_null() & (pl.col("quantity_kw") > 0)
    sieve.refuse(unpriced, "missing_value", gettext_noop("A sale needs a price."), "price")

    message = gettext_noop("This session's periods last %(lengths)s minutes.")
    lengths = ", ".join(map(str, products.lengths))
    sieve.refuse(
        ~REVOKES & products.wrong_length, "bad_length", message, "minutes", lengths=lengths
    )
    message = gettext_noop("%(session)s doesn't cover period %(period)s.")
    sieve.refuse(products.too_early & (pl.col("quantity_kw") > 0), "not_covered", message, "period")
    message = gettext_noop("The day has no period %(period)s of %(minutes)s minutes.")
    sieve.refuse(products.too_late, "no_such_period", message, "period")
    sieve.refuse(
        products.wrong_price,
        "price_out_of_range",
        gettext_noop("%(session)s takes prices from %(floor)s to %(cap)s €/MWh."),
        "price",
        floor=products.prices.floor_micro_eur // MICRO,
        cap=products.prices.cap_micro_eur // MICRO,
    )
    message = gettext_noop("The rulebook allows this many decimals of a MW: %(decimals)s.")
    decimals = products.quantity_decimals
    sieve.refuse(products.too_fine, "too_many_decimals", message, "quantity_mw", decimals=decimals)
    message = gettext_noop("The rulebook of that day has no block offers.")
    sieve.refuse(products.unwanted_block, "no_blocks", message, "min_ratio")


def note_on_decimals(rows: pl.DataFrame, decimals: int) -> Iterator[Fault]:
    message = gettext_noop(
        "Quantities with more decimals of a MW than the %(decimals)s that GME takes: %(count)s. "
        "They are taken all the same."
    )
    if count := rows.filter(finer_than(decimals)).height:
        yield Fault("fine_quantity", message, {"decimals": decimals, "count": count})


def check_codes(sieve: Sieve) -> None:
    """Consultation, 2.3.1.1: a block has one side, length, price and minimum ratio."""
    coded = ~REVOKES & pl.col("offer").is_not_null()
    if has_blocks(sieve.rows):
        _check_blocks(sieve, coded)
    repeated = ~pl.struct(*CELL, "offer", REVOKES).is_first_distinct()
    message = gettext_noop("Offer %(offer)s is already given for period %(period)s.")
    sieve.refuse(coded & repeated, "duplicate", message, "offer")


def _check_blocks(sieve: Sieve, coded: pl.Expr) -> None:
    message = gettext_noop("A block needs a code, which all its periods share.")
    sieve.refuse(~REVOKES & IS_BLOCK & ~coded, "missing_value", message, "offer")
    in_block = coded & IS_BLOCK.any().over(BLOCK)
    message = gettext_noop("The rows of block %(offer)s must agree on this value.")
    shared = {
        "side": "side",
        "minutes": "minutes",
        "price": "price_micro_eur",
        "min_ratio": "min_ratio_ppm",
    }
    for header, name in shared.items():
        differs = pl.col(name).ne_missing(pl.col(name).first().over(*BLOCK, REVOKES))
        sieve.refuse(in_block & differs, "uneven_block", message, header)


def check_counts(sieve: Sieve, offers: pl.DataFrame, products: Products) -> None:
    """Refuses the new rows that take what would stand beyond the rulebook's numbers."""
    new = pl.col("row").is_not_null()
    step = pl.int_range(pl.len()).over(CELL)
    sieve.refuse_rows(
        offers.filter(~IS_BLOCK).filter(new, step >= products.steps),
        "too_many_offers",
        gettext_noop("%(portfolio)s may have %(limit)s offers per side and period."),
        "period",
        limit=products.steps,
    )
    if not has_blocks(offers):
        return
    blocks = offers.filter(IS_BLOCK).unique(BLOCK, keep="first", maintain_order=True)
    sieve.refuse_rows(
        blocks.slice(products.blocks).filter(new),
        "too_many_blocks",
        gettext_noop("An operator may have %(limit)s blocks in a session."),
        "offer",
        limit=products.blocks,
    )
