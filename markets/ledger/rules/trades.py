"""What trades come to on any of GME's spot markets, whether cleared, matched or imported."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import PRICE_DECIMALS, WH_PER_KW_QUARTER
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import Item

# A row for each trade and period. A sale's power is positive here, since it brings money in.
TRADED = pl.Schema(
    {
        "operator": pl.String(),
        "portfolio": pl.String(),
        "period": pl.Int64(),
        "minutes": pl.Int64(),
        "sold_kw": pl.Int64(),
        "price_micro_eur": pl.Int64(),
        # Empty unless a purchase on this portfolio is to cost the PUN Index in the end.
        "pun_micro_eur": pl.Int64(),
    }
)
_OWNER = ("operator", "portfolio")


def trade_amounts(market: str, traded: pl.DataFrame, fee_eur: Decimal) -> list[Amount]:
    """By portfolio: sales and purchases at their price, PUN compensation, and the fee per MWh.

    GME's 2024 consultation, 2.1.1: all trade at the zonal price, and a consumer is compensated.
    """
    energy = pl.col("sold_kw") * (pl.col("minutes") // QUARTER_MINUTES * WH_PER_KW_QUARTER)
    price, pun = pl.col("price_micro_eur"), pl.col("pun_micro_eur")
    # Numbers are grouped and sorted several times as fast as codes.
    owners = traded.select(_OWNER).unique().sort(_OWNER)
    numbered = traded.join(owners.with_row_index("owner"), on=_OWNER).drop(_OWNER)
    codes = owners.rows()

    def amounts(
        where: pl.Expr, item: Item, side: TradeSide, energy_wh: pl.Expr, at: pl.Expr
    ) -> list[Amount]:
        rows = numbered.filter(where).select("owner", "period", "minutes", wh=energy_wh, price=at)
        return [
            Amount(codes[owner][0], market, item, side, periods, codes[owner][1])
            for owner, periods in _by_owner(rows)
        ]

    is_compensated = (energy < 0) & pun.is_not_null()
    refunds = amounts(is_compensated, Item.PUN_COMPENSATION, TradeSide.BUY, -energy, price - pun)
    fee = pl.lit(fee_price(fee_eur), pl.Int64)
    return [
        *amounts(energy > 0, Item.SALE, TradeSide.SELL, energy, price),
        *amounts(energy < 0, Item.PURCHASE, TradeSide.BUY, energy, price),
        # Where the zone's price was the PUN Index all day, there is nothing to compensate.
        *(refund for refund in refunds if refund.periods.price_micro_eur.any()),
        *(amounts(energy != 0, Item.FEE, TradeSide.BUY, energy.abs(), fee) if fee_eur else ()),
    ]


def fee_price(fee_eur: Decimal) -> int:
    """A fee is a service that is bought, on energy of either side: so its price is negative."""
    return -int(fee_eur.scaleb(PRICE_DECIMALS))


def _by_owner(rows: pl.DataFrame) -> Iterator[tuple[int, Periods]]:
    merged = rows.group_by("owner", "period", "minutes", "price").agg(pl.sum("wh"))
    ordered = merged.sort("owner", (pl.col("period") - 1) * pl.col("minutes"), "minutes", "price")
    table = ordered.select("period", "minutes", "wh", "price").to_numpy().T
    start = 0
    for owner, count in ordered.group_by("owner", maintain_order=True).len().iter_rows():
        yield owner, Periods(*table[:, start : start + count])
        start += count
