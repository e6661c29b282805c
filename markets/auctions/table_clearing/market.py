"""From the tables that were read to the book and limits of the clearing."""

import numpy as np
import polars as pl

from markets.auctions.rules.book import Book, Limits, PriceLimits
from markets.auctions.rules.offers import IS_SALE
from markets.common.link_table import limits_kw
from markets.common.quantities import EMPTY, MICRO_PER_CENT
from markets.common.vocabulary import VIRTUAL_ZONES
from markets.timetable.rules.parameters import Ties


def market_of(
    offers: pl.DataFrame, links: pl.DataFrame | None, prices: PriceLimits, ties: Ties = "in-turn"
) -> tuple[Book, Limits]:
    ends = [] if links is None else [*links["from_zone"], *links["to_zone"]]
    zones = sorted({*offers["zone"].unique(), *ends})
    columns = offers.select(
        "minutes",
        "period",
        "quantity_kw",
        "min_ratio_ppm",
        "priority",
        pl.col("offer").cast(pl.String).rank("dense"),
        pl.col("zone").cast(pl.String).cast(pl.Enum(zones)).to_physical(),
        pl.col("submitted_at").dt.epoch(),
        price_micro_eur=(pl.col("price_cents") * MICRO_PER_CENT).fill_null(prices.cap_micro_eur),
    ).cast(pl.Int64)
    numbers = {column.name: column.fill_null(EMPTY).to_numpy() for column in columns}
    shortest = int(numbers["minutes"].min())
    book = Book(
        zones=tuple(zones),
        period_minutes=shortest,
        periods=int(np.max(numbers["minutes"] * numbers["period"])) // shortest,
        is_sale=offers.select(IS_SALE).to_series().to_numpy(),
        withdrawal=offers["withdrawal"].fill_null(True).to_numpy(),
        virtual_zones=frozenset(VIRTUAL_ZONES),
        price_limits=prices,
        ties=ties,
        **numbers,
    )
    return book, {} if links is None else limits_kw(links, book.periods)
