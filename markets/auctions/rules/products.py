"""What may be offered in a session. GME's 2024 consultation, 2.2.1, 2.3.1.1 and 2.5.1."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from markets.auctions.rules.book import MICRO, PriceLimits
from markets.auctions.rules.offers import IS_BLOCK, START, WIDTH
from markets.common.quantities import MW_DECIMALS
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.rules.parameters import AuctionRules, Ties


def finer_than(decimals: int) -> pl.Expr:
    """The quantity has more decimals of a MW."""
    return pl.col("quantity_kw") % 10 ** (MW_DECIMALS - decimals) != 0


@dataclass(frozen=True)
class Products:
    lengths: tuple[int, ...]
    # The quarter-hours that the session covers, by their numbers.
    quarters: range
    prices: PriceLimits
    quantity_decimals: int
    steps: int
    blocks: int
    ties: Ties = "in-turn"

    @classmethod
    def of(cls, gate: Gate, rules: AuctionRules) -> Self:
        day_ahead = gate.kind == GateKind.DAY_AHEAD
        prices = rules.day_ahead_prices if day_ahead else rules.intraday_prices
        return cls(
            lengths=tuple(sorted(rules.day_ahead_minutes if day_ahead else rules.intraday_minutes)),
            quarters=gate.quarters,
            prices=PriceLimits(prices.floor_eur * MICRO, prices.cap_eur * MICRO),
            quantity_decimals=rules.quantity_decimals,
            steps=rules.steps,
            blocks=rules.blocks,
            ties=rules.ties,
        )

    @property
    def wrong_length(self) -> pl.Expr:
        return ~pl.col("minutes").is_in(self.lengths)

    @property
    def too_early(self) -> pl.Expr:
        return self.quarters[0] > START + 1

    @property
    def too_late(self) -> pl.Expr:
        return self.quarters[-1] < START + WIDTH

    @property
    def wrong_price(self) -> pl.Expr:
        limits = self.prices.floor_micro_eur, self.prices.cap_micro_eur
        return ~pl.col("price_micro_eur").is_between(*limits).fill_null(True)

    @property
    def too_fine(self) -> pl.Expr:
        return finer_than(self.quantity_decimals)

    @property
    def unwanted_block(self) -> pl.Expr:
        return IS_BLOCK & pl.lit(not self.blocks)

    @property
    def not_allowed(self) -> pl.Expr:
        """At the gate, for offers that were made under another rulebook or another day's."""
        outside = self.too_early | self.too_late
        return self.wrong_length | outside | self.wrong_price | self.too_fine | self.unwanted_block
