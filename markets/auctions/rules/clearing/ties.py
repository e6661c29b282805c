"""Chooses among results of equal welfare: first the most volume, then as the rule for ties says."""

from math import inf

import numpy as np

from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import Columns, Floats, mean_over, side_by_side
from markets.auctions.rules.clearing.sharing import Pools
from markets.auctions.rules.clearing.solver import (
    KW_PER_MW,
    RELATIVE_NOISE,
    SAME_POWER_KW,
    SAME_PRICE_EUR,
    Program,
)
from markets.common.quantities import EMPTY, Flags, Integers

# By the rule for ties. Under pro-rata the shares are levelled just before the flow is minimised.
AIMS = {
    "in-turn": ("volume", "flow", "length", "zone", "turn"),
    "pro-rata": ("volume", "length", "priority", "blocks", "flow", "zone", "turn"),
}


def allocate(
    market: Market, prices: Floats, chosen: Flags, deadline: float = inf
) -> Allocation | None:
    """The preferred allocation that fits the prices, with only the chosen blocks taking part.

    Prices settle all but what is at the money. None if that can't give each chosen block its
    minimum ratio.
    """
    book, blocks, simple = market.book, market.blocks, market.simple
    margin, block_margin, spread = _margins_eur(market, prices)
    if np.any(chosen & (block_margin < 0) & (blocks.min_ratio > 0)):
        return None

    accepted_kw = np.zeros(len(book))
    whole_blocks = chosen & (block_margin > 0)
    for whole in (simple[margin > 0], blocks.rows[whole_blocks[blocks.owner]]):
        accepted_kw[whole] = book.quantity_kw[whole]
    flow_kw = np.where(spread > 0, market.limit_kw, 0.0)

    rows = simple[margin == 0]
    rows = rows[market.in_turn(rows)]
    pools = Pools(market, rows) if book.ties == "pro-rata" else None
    tied, tied_kw = (pools.rows, pools.quantity_kw) if pools else (rows, book.quantity_kw[rows])
    open_blocks, open_arcs = chosen & (block_margin == 0), spread == 0
    offers = side_by_side(market.columns_of(tied), blocks.columns.where(open_blocks))
    columns = side_by_side(offers, market.arcs.where(open_arcs))
    peak_mw, limit_mw = blocks.peak_mw[open_blocks], market.limit_kw[open_arcs] / KW_PER_MW
    least_mw = peak_mw * blocks.min_ratio[open_blocks]
    program = Program.balancing(-market.injection_kw(accepted_kw, flow_kw) / KW_PER_MW, deadline)
    program.add_columns(
        columns,
        np.zeros(columns.count),
        np.concatenate([np.zeros(len(tied)), least_mw, np.zeros(len(limit_mw))]),
        np.concatenate([tied_kw / KW_PER_MW, peak_mw, limit_mw]),
    )
    aims = _aims(market, np.append(tied, blocks.first_row[open_blocks]), offers, len(limit_mw))
    if (power_mw := _best_in_order(program, aims, pools)) is None:
        return None

    simple_mw, block_mw, flow_mw = np.split(power_mw, [len(tied), offers.count])
    simple_kw, flow_kw[open_arcs] = simple_mw * KW_PER_MW, flow_mw * KW_PER_MW
    accepted_kw[rows] = pools.shared_out(simple_kw) if pools else simple_kw
    ratio = whole_blocks.astype(float)
    ratio[open_blocks] = block_mw / peak_mw
    accepted_kw[blocks.rows] = ratio[blocks.owner] * book.quantity_kw[blocks.rows]
    return Allocation(_without_crumbs(accepted_kw), _without_crumbs(flow_kw))


def is_preferred(market: Market, one: Allocation, other: Allocation) -> bool:
    """The same order of ties, between two choices of blocks that give equal welfare."""
    more_kw = one.accepted_kw - other.accepted_kw
    rows = np.flatnonzero(np.abs(more_kw) > SAME_POWER_KW)
    rows = rows[market.in_turn(rows)]
    more = np.append(more_kw[rows], one.flow_kw - other.flow_kw)
    *aims, _by_turn = _aims(market, rows, market.columns_of(rows), market.arcs.count).values()
    for gain in (*(-np.sum(cost * more) for cost in aims), *more_kw[rows[:1]]):
        if abs(gain) > SAME_POWER_KW:
            return bool(gain > 0)
    return False


def _margins_eur(market: Market, prices: Floats) -> tuple[Floats, Floats, Floats]:
    """How far simple offers, blocks and arcs are in the money: exactly 0 if they are at it."""
    simple, blocks = market.simple, market.blocks
    mean = mean_over(prices, market.node[simple], market.span[simple])
    same_eur = SAME_PRICE_EUR + RELATIVE_NOISE * np.abs(prices).max(initial=0)
    of_offers, of_blocks, of_arcs = (
        np.where(np.abs(margin) > same_eur, margin, 0)
        for margin in (
            market.sign[simple] * (mean - market.price_eur[simple]),
            blocks.margin_eur(prices),
            market.arcs.by_column(prices),
        )
    )
    return of_offers, of_blocks, of_arcs


def _aims(market: Market, rows: Integers, offers: Columns, arcs: int) -> dict[str, Floats]:
    """The costs to minimise one after the other, for the offers and then the arcs."""
    book = market.book
    priority = np.where(book.priority[rows] == EMPTY, np.inf, book.priority[rows])
    weights = {
        "volume": -1,
        "length": market.span[rows],
        "priority": np.searchsorted(np.sort(priority), priority),
        "blocks": book.min_ratio_ppm[rows] != EMPTY,
        "zone": market.zone_rank[book.zone[rows]],
        "turn": np.argsort(market.in_turn(rows)),
    }
    energy = np.abs(offers.by_column(np.ones(market.nodes)))
    costs = {aim: np.append(energy * weight, np.zeros(arcs)) for aim, weight in weights.items()}
    costs["flow"] = np.append(np.zeros(len(rows)), np.ones(arcs))
    return {aim: costs[aim] for aim in AIMS[book.ties]}


def _best_in_order(program: Program, aims: dict[str, Floats], pools: Pools | None) -> Floats | None:
    values = None
    for aim, cost in aims.items():
        if pools and aim == "flow":
            pools.level(program)
        elif values is not None and not cost.any():
            continue
        if (values := program.settle(cost)) is None:
            return None
    return values


def _without_crumbs(power_kw: Floats) -> Floats:
    whole_kw = np.rint(power_kw)
    return np.where(np.abs(power_kw - whole_kw) < SAME_POWER_KW, whole_kw, power_kw)
