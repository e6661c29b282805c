"""What an allocation demands of prices."""

from dataclasses import dataclass, replace

import numpy as np

from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import Columns, Floats, carried, intervals, side_by_side
from markets.common.quantities import Flags, Integers


@dataclass(frozen=True, eq=False)
class Conditions:
    # By node, from the offers that cover one period.
    low: Floats
    high: Floats
    # Pairs of nodes, from the links: the first is not dearer than the second.
    cheaper: Integers
    dearer: Integers
    # Weighted means of prices and their bounds, from longer offers and blocks.
    means: Columns
    mean_low: Floats
    mean_high: Floats

    def within(self, floor: float, cap: float) -> "Conditions":
        return replace(self, low=np.maximum(self.low, floor), high=np.minimum(self.high, cap))

    def on(self, nodes: Flags) -> "Conditions":
        """Those on some nodes, which no condition may tie to the others."""
        place, pairs = np.cumsum(nodes) - 1, nodes[self.cheaper]
        kept = nodes[self.means.node[self.means.starts]]
        means = self.means.where(kept)
        return Conditions(
            self.low[nodes],
            self.high[nodes],
            place[self.cheaper[pairs]],
            place[self.dearer[pairs]],
            replace(means, node=place[means.node]),
            self.mean_low[kept],
            self.mean_high[kept],
        )

    def raised(self, low: np.ndarray) -> np.ndarray:
        """Lower bounds, carried along the links."""
        return carried(low, self.cheaper, self.dearer)

    def lowered(self, high: Floats) -> Floats:
        return -carried(-high, self.dearer, self.cheaper)


def conditions_of(market: Market, allocation: Allocation) -> Conditions:
    simple, blocks = market.simple, market.blocks
    curves, curve = np.unique(market.curve[simple], return_inverse=True)
    curve_low, curve_high = _bounds(market, allocation, simple, curve, len(curves))
    node, span = market.place_of(curves)
    short = span == 1
    low, high = np.full(market.nodes, -np.inf), np.full(market.nodes, np.inf)
    low[node[short]], high[node[short]] = curve_low[short], curve_high[short]

    block_low, block_high = _bounds(market, allocation, blocks.rows, blocks.owner, len(blocks))
    # A rejected block asks nothing of the prices.
    accepted = np.bincount(blocks.owner, allocation.accepted_kw[blocks.rows], len(blocks)) > 0
    used, spare = allocation.flow_kw > 0, allocation.flow_kw < market.limit_kw
    return Conditions(
        low,
        high,
        np.append(market.source[used], market.target[spare]),
        np.append(market.target[used], market.source[spare]),
        side_by_side(
            intervals(node, span, 1 / span).where(~short),
            blocks.columns.scaled(1 / blocks.weight).where(accepted),
        ),
        np.append(curve_low[~short], block_low[accepted]),
        np.append(curve_high[~short], block_high[accepted]),
    )


def _bounds(
    market: Market, allocation: Allocation, rows: Integers, group: Integers, groups: int
) -> tuple[Floats, Floats]:
    """An accepted sale or a rejected purchase holds the price up, and the reverse holds it down."""
    accepted_kw, is_sale = allocation.accepted_kw[rows], market.book.is_sale[rows]
    some, not_all = accepted_kw > 0, accepted_kw < market.book.quantity_kw[rows]
    low, high, price = np.full(groups, -np.inf), np.full(groups, np.inf), market.price_eur[rows]
    np.maximum.at(low, group, np.where(np.where(is_sale, some, not_all), price, -np.inf))
    np.minimum.at(high, group, np.where(np.where(is_sale, not_all, some), price, np.inf))
    return low, high
