"""What trades come to on any of GME's spot markets, whether cleared, matched or imported."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import PRICE_DECIMALS
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import WH_PER_KW_QUARTER, Periods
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
_LINE = ("operator", "portfolio", "item", "side")


def trade_amounts(market: str, traded: pl.DataFrame, fee_eur: Decimal) -> list[Amount]:
    """By portfolio: sales and purchases at their price, PUN compensation, and the fee per MWh.

    GME's 2024 consultation, 2.1.1: all trade at the zonal price, and a consumer is compensated.
    """
    energy = pl.col("sold_kw") * (pl.col("minutes") // QUARTER_MINUTES * WH_PER_KW_QUARTER)
    price, pun = pl.col("price_micro_eur"), pl.col("pun_micro_eur")
    sales, purchases = traded.filter(energy > 0), traded.filter(energy < 0)

    def part(
        rows: pl.DataFrame, item: Item, side: TradeSide, energy_wh: pl.Expr, at: pl.Expr
    ) -> pl.DataFrame:
        return rows.select(
            *("operator", "portfolio", "period", "minutes"),
            item=pl.lit(item.value),
            side=pl.lit(side.value),
            energy_wh=energy_wh,
            price=at,
        )

    compensated = purchases.filter(pun.is_not_null())
    parts = [
        part(sales, Item.SALE, TradeSide.SELL, energy, price),
        part(purchases, Item.PURCHASE, TradeSide.BUY, energy, price),
        part(compensated, Item.PUN_COMPENSATION, TradeSide.BUY, -energy, price - pun),
    ]
    if fee_eur:
        fee = pl.lit(fee_price(fee_eur), pl.Int64)
        parts.append(part(traded.filter(energy != 0), Item.FEE, TradeSide.BUY, energy.abs(), fee))
    amounts = _amounts(market, pl.concat(parts))
    # Where the zone's price was the PUN Index all day, there is nothing to compensate.
    return [
        amount
        for amount in amounts
        if amount.item != Item.PUN_COMPENSATION or amount.periods.price_micro_eur.any()
    ]


def fee_price(fee_eur: Decimal) -> int:
    """A fee is a service that is bought, on energy of either side: so its price is negative."""
    return -int(fee_eur.scaleb(PRICE_DECIMALS))


def _amounts(market: str, rows: pl.DataFrame) -> Iterator[Amount]:
    merged = rows.group_by(*_LINE, "period", "minutes", "price").agg(pl.sum("energy_wh"))
    ordered = merged.sort(*_LINE, (pl.col("period") - 1) * pl.col("minutes"), "minutes", "price")
    table = ordered.select("period", "minutes", "energy_wh", "price").to_numpy().T
    start = 0
    lines = ordered.group_by(_LINE, maintain_order=True).len()
    for operator, portfolio, item, side, count in lines.iter_rows():
        periods = Periods(*table[:, start : start + count])
        yield Amount(operator, market, item, TradeSide(side), periods, portfolio)
        start += count
