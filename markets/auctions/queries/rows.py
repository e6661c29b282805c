"""Offers one by one, as the doors show them."""

import polars as pl

from markets.auctions.rules.offer_row import OfferRow


def rows_of(offers: pl.DataFrame) -> list[OfferRow]:
    fields = (name if name in offers else pl.lit(None).alias(name) for name in OfferRow._fields)
    rows = map(OfferRow._make, offers.select(fields).iter_rows())
    return sorted(rows, key=lambda row: row.key)
