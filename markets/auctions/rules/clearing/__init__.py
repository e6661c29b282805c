"""The zonal clearing of MGP and MI-A: GME's 2024 consultation, 2.2.1 and 2.3.1.1."""

from decimal import Decimal
from time import monotonic

import numpy as np

from markets.auctions.rules.book import MICRO, TIME_LIMIT_SECONDS, Book, Clearing, Limits
from markets.auctions.rules.clearing.market import Market
from markets.auctions.rules.clearing.matrix import carried
from markets.auctions.rules.clearing.prices import fitting_prices
from markets.auctions.rules.clearing.rounding import to_whole_kw
from markets.auctions.rules.clearing.search import Search
from markets.auctions.rules.clearing.solver import KW_PER_MW
from markets.auctions.rules.pun import pun_index
from markets.common.quantities import Flags, Integers


def clear(book: Book, limits: Limits, time_limit: float = TIME_LIMIT_SECONDS) -> Clearing:
    """The best result found in `time_limit` seconds. Verify it before it is published.

    The limit ends the search for blocks; a result without them is always worked out to the end.
    """
    deadline = monotonic() + time_limit
    market = Market(book, limits)
    allocation, gap = Search(market, deadline).run()
    prices = fitting_prices(market, allocation)
    accepted_kw, arc_kw = to_whole_kw(market, allocation)

    unclipped = prices.reshape(len(book.zones), book.periods)[market.zone_rank]
    return clearing_of(market, accepted_kw, _net_flows(market, arc_kw), unclipped, float(gap))


def clearing_of(
    market: Market, accepted_kw: Integers, flow_kw: Limits, unclipped: Integers, gap: float
) -> Clearing:
    """The solver's quantities, flows and prices, with all that follows from them."""
    book = market.book
    prices = unclipped[np.argsort(market.zone_rank)].ravel()
    arc_kw = np.array([flow_kw[way] for way in market.directions]).ravel()[market.open_cells]
    published = unclipped.clip(book.price_limits.floor_micro_eur, book.price_limits.cap_micro_eur)
    supported = _supported(market, accepted_kw, arc_kw, prices)
    return Clearing(
        accepted_kw=accepted_kw,
        price_micro_eur=published,
        unclipped_price_micro_eur=unclipped,
        unsupported=~supported.reshape(unclipped.shape)[market.zone_rank],
        flow_kw=flow_kw,
        pun_micro_eur=pun_index(book, accepted_kw, published),
        welfare_eur=_welfare_eur(book, accepted_kw),
        gap=gap,
        paradoxically_rejected=_paradoxically_rejected(market, accepted_kw, prices),
    )


def _net_flows(market: Market, arc_kw: Integers) -> dict[tuple[str, str], Integers]:
    flow_kw = np.zeros((len(market.directions), market.book.periods), np.int64)
    flow_kw.ravel()[market.open_cells] = arc_kw
    gross = dict(zip(market.directions, flow_kw, strict=True))
    return {(a, b): np.maximum(kw - gross.get((b, a), 0), 0) for (a, b), kw in gross.items()}


def _supported(market: Market, accepted_kw: Integers, arc_kw: Integers, prices: Integers) -> Flags:
    supported = np.zeros(market.nodes, bool)
    supported[market.columns_of(np.flatnonzero(accepted_kw)).node] = True
    joined = (prices[market.source] == prices[market.target]) | (arc_kw > 0)
    one, other = market.source[joined], market.target[joined]
    return carried(supported, np.append(one, other), np.append(other, one))


def _welfare_eur(book: Book, accepted_kw: Integers) -> Decimal:
    rows = np.flatnonzero(accepted_kw)
    bought = -book.sign[rows] * accepted_kw[rows] * book.minutes[rows]
    # Python's integers, since the sum can pass 64 bits.
    total = bought.astype(object) @ book.price_micro_eur[rows].astype(object)
    return Decimal(int(total)) / (60 * KW_PER_MW * MICRO)


def _paradoxically_rejected(
    market: Market, accepted_kw: Integers, prices: Integers
) -> tuple[int, ...]:
    blocks = market.blocks
    rejected = np.bincount(blocks.owner, accepted_kw[blocks.rows], len(blocks)) == 0
    # Less than the last decimal of a price is its rounding.
    in_the_money = blocks.margin_eur(prices / MICRO) > 1 / MICRO
    return tuple(market.book.offer[blocks.first_row[rejected & in_the_money]].tolist())
