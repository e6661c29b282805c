"""The zonal clearing of MGP and MI-A: GME's 2024 consultation, 2.2.1 and 2.3.1.1."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np

from markets.auctions.rules.book import (
    MICRO,
    TIME_LIMIT_SECONDS,
    Book,
    Clearing,
    ClearingFailed,
    Limits,
)
from markets.auctions.rules.clearing.last_resort import in_merit_order
from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import carried
from markets.auctions.rules.clearing.prices import fitting_prices
from markets.auctions.rules.clearing.rounding import to_whole_kw
from markets.auctions.rules.clearing.search import Search
from markets.auctions.rules.clearing.solver import KW_PER_MW
from markets.auctions.rules.pun import pun_index
from markets.auctions.rules.verifier import verify
from markets.common.quantities import Flags, Integers
from markets.common.solving import MOST_CULPRITS, Budget, Cause, Fallback, Stage

# What a first result is allowed, however short the time limit.
LEAST_SECONDS, LEAST_SECONDS_PER_NODE = 3.0, 0.05
# The shares of the time limit by which each step ends. What is left is the last resort's.
FIRST_SEARCH, FIRST_RESULT, WITHOUT_BLOCKS, SECOND_SEARCH, LAST_SOLVE = 0.5, 0.7, 0.9, 0.9, 0.95


def clear(book: Book, limits: Limits, time_limit: float = TIME_LIMIT_SECONDS) -> Clearing:
    """The best verified result that `time_limit` seconds allow. Valid offers always get one.

    If a better one may exist, its `fallback` says why, and which offers caused that.
    """
    least_seconds = LEAST_SECONDS + LEAST_SECONDS_PER_NODE * len(book.zones) * book.periods
    return _Auction(book, limits, Budget(time_limit, least_seconds)).clear()


class _Auction:
    def __init__(self, book: Book, limits: Limits, budget: Budget) -> None:
        self.book, self.limits, self.budget = book, limits, budget
        self.market = Market(book, limits)
        self.verified: Clearing | None = None

    def clear(self) -> Clearing:
        """Prices and the verifier are dear, so at first only the search's best choice gets them."""
        budget = self.budget
        cut_off = budget.solve_until(FIRST_RESULT)
        search = Search(self.market, budget.search_until(FIRST_SEARCH), cut_off)
        try:
            self._keep(self.market, search.run()[0], cut_off)
        except ClearingFailed as failure:
            return self._after(failure)
        self._insist(search)
        search.go_on()
        return self._best_of(search)

    def _after(self, failure: ClearingFailed) -> Clearing:
        """Secures the result without blocks, then searches again, and verifies every choice."""
        blocks, cause = self.market.blocks, Cause.of(failure)
        plain = self._market_without(self.book.is_block)
        cut_off = self.budget.solve_until(WITHOUT_BLOCKS)
        try:
            without_blocks = self._keep(plain, Search(plain, cut_off, cut_off).run()[0], cut_off)
        except ClearingFailed as second_failure:
            return self._last_resort(Cause.of(second_failure))
        if not len(blocks):
            return without_blocks
        search = Search(self.market, cut_off)
        self._insist(search)
        with suppress(ClearingFailed):
            search.run()
            return self._best_of(search)
        culprits = self._numbers(blocks.first_row, blocks.lopsidedness)
        fallback = Fallback(Stage.WITHOUT_BLOCKS, cause, culprits)
        return replace(without_blocks, gap=1.0, fallback=fallback)

    def _insist(self, search: Search) -> None:
        cut_off = self.budget.solve_until(LAST_SOLVE)
        search.insist(
            lambda allocation: self._keep(self.market, allocation, cut_off),
            self.budget.search_until(SECOND_SEARCH),
            cut_off,
        )

    def _best_of(self, search: Search) -> Clearing:
        assert self.verified, "Every choice that the search has kept has been verified."
        fallback = None
        if obstacle := search.obstacle():
            has_blocks = self.verified.accepted_kw[self.book.is_block].any()
            stage = Stage.BEST_VERIFIED if has_blocks else Stage.WITHOUT_BLOCKS
            fallback = Fallback(stage, *obstacle)
        return replace(self.verified, gap=float(search.gap_of(search.welfare)), fallback=fallback)

    def _last_resort(self, cause: Cause) -> Clearing:
        """With no offer that ties periods together, neither MW nor prices need the solver."""
        book = self.book
        longer = np.flatnonzero(~book.is_block & book.spans_periods & (book.quantity_kw > 0))
        culprits = self._numbers(longer, book.quantity_kw[longer])
        market = self._market_without(book.spans_periods)
        fallback = Fallback(Stage.LAST_RESORT, cause, culprits)
        return replace(self._keep(market, in_merit_order(market), np.inf, fallback), gap=1.0)

    def _keep(
        self,
        market: Market,
        allocation: Allocation,
        deadline: float,
        fallback: Fallback[int] | None = None,
    ) -> Clearing:
        """Prices, rounds and verifies it. `market` may lack some of the book's offers."""
        book = self.book
        prices = fitting_prices(market, allocation, deadline)
        accepted_kw, arc_kw = to_whole_kw(market, allocation, deadline)
        unclipped = prices.reshape(len(book.zones), book.periods)[market.zone_rank]
        clearing = clearing_of(self.market, accepted_kw, _net_flows(market, arc_kw), unclipped, 0.0)
        clearing = replace(clearing, fallback=fallback)
        if faults := verify(book, self.limits, clearing):
            raise ClearingFailed(f"The verifier refused the result: {faults[0]}")
        self.verified = clearing
        return clearing

    def _market_without(self, rows: Flags) -> Market:
        quantity_kw = np.where(rows, 0, self.book.quantity_kw)
        return Market(replace(self.book, quantity_kw=quantity_kw), self.limits)

    def _numbers(self, rows: Integers, blame: np.ndarray) -> tuple[int, ...]:
        numbers = self.book.offer[rows]
        return tuple(numbers[np.lexsort((numbers, -blame))][:MOST_CULPRITS].tolist())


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
