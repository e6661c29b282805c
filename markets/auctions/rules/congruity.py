"""Technical and financial congruity of offers. GME's 2024 consultation, 3.2.3."""

from collections.abc import Iterator, Mapping
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from markets.auctions.rules.offers import IS_BLOCK, IS_CET, IS_SALE, START, WIDTH
from markets.auctions.rules.outcomes import Verdict
from markets.common.quantities import MICRO_PER_CENT, Integers

# Cover is counted in kW times minutes times cents per MWh, in which no offer needs rounding.
UNITS_PER_CENT = 60 * 1000

CONGRUOUS = pl.col("verdict") == int(Verdict.CONGRUOUS)
# Whatever the conventional price, which a purchase without one is valued at.
MAY_USE_COVER = ~IS_CET & (~IS_SALE | (pl.col("price_micro_eur") < 0))

# Shorter first and blocks last; then CET offers; then merit, with the ties broken as in clearing.
_TURN = (
    IS_BLOCK,
    pl.when(~IS_BLOCK).then("minutes").otherwise(0),
    ~IS_CET,
    pl.when(IS_SALE).then("bid_micro_eur").otherwise(-pl.col("bid_micro_eur")),
    pl.col("priority"),
    pl.col("received_us"),
    pl.col("number"),
)


class Allowance(Protocol):
    @property
    def amount_eur(self) -> Decimal: ...
    @property
    def purchase_vat(self) -> Decimal: ...
    @property
    def sale_vat(self) -> Decimal: ...


class Shortfall(NamedTuple):
    number: int
    needed: int
    left: int
    quarter: int | None


def check_margins(offers: pl.DataFrame, margins_kw: Integers) -> pl.DataFrame:
    """`margins_kw` has a line by quarter-hours for each portfolio and side: an offer's `margin`."""
    rows = offers.filter(CONGRUOUS).with_columns(start=START, end=START + WIDTH)
    margin, start, end, power_kw = rows.select("margin", "start", "end", "quantity_kw")
    steps_kw = np.zeros((len(margins_kw), margins_kw.shape[1] + 1), dtype=np.int64)
    np.add.at(steps_kw, (margin.to_numpy(), start.to_numpy()), power_kw.to_numpy())
    np.add.at(steps_kw, (margin.to_numpy(), end.to_numpy()), -power_kw.to_numpy())
    # Where all the offers fit together, their order doesn't matter.
    is_tight = (steps_kw.cumsum(axis=1)[:, :-1] > margins_kw).sum(axis=1) > 0
    if not is_tight.any():
        return offers
    contested = rows.filter(is_tight[margin.to_numpy()])
    return _rejecting(offers, Verdict.OVER_MARGIN, list(_over_margin(contested, margins_kw)))


def _over_margin(rows: pl.DataFrame, margins_kw: Integers) -> Iterator[Shortfall]:
    in_turn = rows.sort([*_TURN, pl.col("start")], nulls_last=True)
    left_of = {margin: margins_kw[margin].tolist() for margin in rows["margin"].unique()}
    offers = in_turn.group_by("number", "margin", maintain_order=True)
    for number, margin, *periods in offers.agg("start", "end", "quantity_kw").iter_rows():
        left_kw = left_of[margin]
        needs = [
            (q, kw) for start, end, kw in zip(*periods, strict=True) for q in range(start, end)
        ]
        quarter, needed_kw = min(needs, key=lambda need: left_kw[need[0]] - need[1])
        if needed_kw > left_kw[quarter]:
            yield Shortfall(number, needed_kw, left_kw[quarter], quarter + 1)
        else:
            for quarter, needed_kw in needs:
                left_kw[quarter] -= needed_kw


def check_cover(
    offers: pl.DataFrame, allowances: Mapping[str, Allowance], conventional_micro_eur: int
) -> pl.DataFrame:
    """Purchases at a positive price and sales at a negative one use cover, but for CET offers."""
    price = pl.col("price_micro_eur").fill_null(conventional_micro_eur) // MICRO_PER_CENT
    owed = pl.when(IS_SALE).then(-price).otherwise(price)
    value = pl.col("quantity_kw").cast(pl.Int128) * pl.col("minutes") * owed
    rows = offers.filter(CONGRUOUS, ~IS_CET, owed > 0).with_columns(value=value, is_sale=IS_SALE)
    left = {code: each.amount_eur * 100 * UNITS_PER_CENT for code, each in allowances.items()}

    def with_vat(operator: str, is_sale: bool, value: int) -> Decimal:
        allowance = allowances[operator]
        return value * (1 + (allowance.sale_vat if is_sale else allowance.purchase_vat))

    spare = dict(left)
    for totals in rows.group_by("operator", "is_sale").agg(pl.sum("value")).iter_rows():
        spare[totals[0]] -= with_vat(*totals)
    short = pl.Series([code for code, amount in spare.items() if amount < 0], dtype=pl.String)
    if short.is_empty():
        return offers
    in_turn = rows.filter(pl.col("operator").is_in(short.implode())).sort(_TURN, nulls_last=True)
    values = in_turn.group_by("number", "operator", "is_sale", maintain_order=True)
    shortfalls = []
    for number, operator, is_sale, net in values.agg(pl.sum("value")).iter_rows():
        needed = with_vat(operator, is_sale, net)
        if needed > left[operator]:
            # Rounded apart, so that the two figures never read the same.
            cents = _cents(needed, ROUND_UP), _cents(left[operator], ROUND_DOWN)
            shortfalls.append(Shortfall(number, *cents, None))
        else:
            left[operator] -= needed
    return _rejecting(offers, Verdict.OVER_COVER, shortfalls)


def _cents(units: Decimal, rounding: str) -> int:
    return int((units / UNITS_PER_CENT).to_integral_value(rounding))


def _rejecting(offers: pl.DataFrame, verdict: Verdict, shortfalls: list[Shortfall]) -> pl.DataFrame:
    if not shortfalls:
        return offers
    figures = pl.DataFrame(shortfalls, dict.fromkeys(Shortfall._fields, pl.Int64), orient="row")
    return offers.update(figures.with_columns(verdict=pl.lit(verdict, pl.Int64)), on="number")
