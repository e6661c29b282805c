"""What accepted offers come to. GME's 2024 consultation, 2.1.1: all trade at the zonal price."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from markets.auctions.rules.book import MICRO
from markets.auctions.rules.offers import IS_CET, IS_SALE
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.trades import TRADED, trade_amounts

KW_MINUTES_PER_MWH = 60 * 1000


class Amounts(NamedTuple):
    """Unrounded and before VAT. Positive is a credit."""

    energy_mwh: Decimal
    value_eur: Decimal
    # The buyer's MWh times the zonal price less the PUN Index.
    compensation_eur: Decimal


def amounts_by(offers: pl.DataFrame, key: Sequence[str]) -> Iterator[tuple[tuple, Amounts]]:
    """In the key's order. CET offers have energy, but the market doesn't pay for it."""
    energy = pl.col("accepted_kw").cast(pl.Int128) * pl.col("minutes")
    price = pl.col("cleared_micro_eur")
    paid = pl.when(IS_CET).then(0).when(IS_SALE).then(price).otherwise(-price)
    compensated = pl.col("pays_pun") & ~IS_SALE & ~IS_CET
    spread = pl.when(compensated).then(price - pl.col("pun_micro_eur")).fill_null(0)
    rows = offers.filter(pl.col("accepted_kw") > 0).select(
        *key, energy=energy, value=energy * paid, compensation=energy * spread
    )
    for *labels, power, value, compensation in rows.group_by(key).sum().sort(key).iter_rows():
        scale = Decimal(KW_MINUTES_PER_MWH)
        money = (amount / (scale * MICRO) for amount in (value, compensation))
        yield tuple(labels), Amounts(power / scale, *money)


def billed_amounts(session: str, offers: pl.DataFrame, fee_eur: Decimal) -> list[Amount]:
    """For the ledger. CET offers are paid on the PCE."""
    accepted = pl.col("accepted_kw").cast(pl.Int64)
    traded = offers.filter(accepted > 0, ~IS_CET).select(
        *("operator", "portfolio", "period", "minutes"),
        sold_kw=pl.when(IS_SALE).then(accepted).otherwise(-accepted),
        price_micro_eur="cleared_micro_eur",
        pun_micro_eur=pl.when("pays_pun").then("pun_micro_eur"),
    )
    return trade_amounts(session, traded.cast(TRADED), fee_eur)
