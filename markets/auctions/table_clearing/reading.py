"""The table of offers, and what can be wrong with its rows."""

import polars as pl

from markets.auctions.rules.book import RATIO_DECIMALS, WHOLE_RATIO, PriceLimits
from markets.auctions.rules.offers import (
    BUY,
    IS_BLOCK,
    IS_SALE,
    OFFER_PRICE_DECIMALS,
    SELL,
)
from markets.common import tables
from markets.common.faults import gettext_noop
from markets.common.link_table import noting_new_zones
from markets.common.quantities import MICRO_PER_CENT
from markets.common.tables import Document, Findings, Layout, Table

LENGTHS = (15, 30, 60)
LONGEST_DAY_MINUTES = 25 * 60
LAST_PERIOD = LONGEST_DAY_MINUTES // min(LENGTHS)
LAST_PRIORITY = 10**9
# What all the rows of a block share: headers, and their columns in the frame.
BLOCK_FACTS = {
    "zone": "zone",
    "side": "side",
    "minutes": "minutes",
    "price": "price_cents",
    "min_ratio": "min_ratio_ppm",
    "priority": "priority",
    "submitted_at": "submitted_at",
}

_LENGTH = gettext_noop("A period lasts 15, 30 or 60 minutes, not %(minutes)s.")
_LATE = gettext_noop("No day has a period %(period)s of %(minutes)s minutes.")
_NO_PRICE = gettext_noop("A sale needs a price.")
_REPEATED = gettext_noop(
    "Offer %(offer)s is also in row %(first)s. Only a block, with its min_ratio, has several rows."
)
_BLOCK_DIFFERS = gettext_noop("Block %(offer)s has another value here than in row %(first)s.")


def read_offers(document: Document, prices: PriceLimits) -> Table:
    floor, cap = prices.floor_micro_eur // MICRO_PER_CENT, prices.cap_micro_eur // MICRO_PER_CENT
    columns = (
        tables.code("offer", aliases=("offerta",)),
        tables.code("zone", upper=True),
        tables.keyword("side", (BUY, SELL), {"acquisto": BUY, "vendita": SELL}),
        tables.integer("minutes", min(LENGTHS), max(LENGTHS)),
        tables.integer("period", 1, LAST_PERIOD),
        tables.megawatts("quantity_mw", low=0),
        tables.number("price", OFFER_PRICE_DECIMALS, floor, cap, "price_cents", blank=True),
        tables.number("min_ratio", RATIO_DECIMALS, 0, WHOLE_RATIO, "min_ratio_ppm", required=False),
        tables.integer("priority", 0, LAST_PRIORITY, required=False),
        tables.instant("submitted_at", required=False),
        tables.flag("withdrawal", required=False, aliases=("prelievo",)),
    )
    layout = Layout(columns, key=("offer", "period"), series=tables.Series(None, of=None))
    table = tables.read_table(document, layout, limited=False, check=_require_sound_offers)
    return noting_new_zones(table, "zone")


def _require_sound_offers(table: Table) -> None:
    frame, findings, minutes = table.frame, Findings(), pl.col("minutes")
    findings.add_rows(frame.filter(~minutes.is_in(LENGTHS)), "wrong_length", _LENGTH, "minutes")
    late = frame.filter(minutes * pl.col("period") > LONGEST_DAY_MINUTES)
    findings.add_rows(late, "out_of_range", _LATE, "period")
    unpriced = frame.filter(IS_SALE, pl.col("price_cents").is_null())
    findings.add_rows(unpriced, "empty_cell", _NO_PRICE, "price")

    several = frame.filter(pl.col("offer").is_duplicated()).with_columns(
        first=pl.col("row").first().over("offer"), block=IS_BLOCK.any().over("offer")
    )
    # A repeated period has been reported by the reader.
    simple = several.filter(~pl.col("block")).unique(["offer", "period"], keep="first")
    findings.add_rows(
        simple.filter(pl.col("row") != pl.col("first")), "duplicate_row", _REPEATED, "offer"
    )
    for header, name in BLOCK_FACTS.items():
        differs = pl.col(name).ne_missing(pl.col(name).first().over("offer"))
        rows = several.filter("block", differs)
        findings.add_rows(rows, "inconsistent_block", _BLOCK_DIFFERS, header)
    findings.raise_if_any()
