"""From an exact allocation to whole kW, with every zone still balanced."""

from math import inf

import numpy as np
from highspy import HighsVarType

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import Floats, side_by_side
from markets.auctions.rules.clearing.solver import Program, checked, indices
from markets.common.quantities import Integers

# Against at most 1 for rounding to the farther side.
COST_OF_MOVING_A_WHOLE_VALUE = 100.0


def to_whole_kw(
    market: Market, exact: Allocation, deadline: float = inf
) -> tuple[Integers, Integers]:
    """Accepted kW and flows. A value goes to a neighbouring kW, and at need one further."""
    accepted_kw, flow_kw = np.rint(exact.accepted_kw), np.rint(exact.flow_kw)
    excess_kw = market.injection_kw(accepted_kw, flow_kw)
    if excess_kw.any():
        rows = _movable_rows(market, exact.accepted_kw)
        moves = _cheapest_moves(market, rows, exact, excess_kw, deadline)
        accepted_kw[rows] += moves[: len(rows)]
        flow_kw += moves[len(rows) :]
    return accepted_kw.astype(np.int64), flow_kw.astype(np.int64)


def _movable_rows(market: Market, accepted_kw: Floats) -> Integers:
    """Accepted blocks, and on each curve the offers that are next in line, up and down."""
    simple, quantity_kw = market.simple, market.book.quantity_kw
    simple = simple[market.in_turn(simple)]
    movable = [market.blocks.rows[accepted_kw[market.blocks.rows] > 0]]
    for rows, step in (
        (simple[accepted_kw[simple] < quantity_kw[simple]], 1),
        (simple[accepted_kw[simple] > 0][::-1], -1),
    ):
        queue = market.curve[rows] * market.sign[rows]
        merit = np.argsort(step * market.sign[rows] * market.price_eur[rows], kind="stable")
        movable.append(rows[merit[np.unique(queue[merit], return_index=True)[1]]])
    rows = np.unique(np.concatenate([*movable, np.flatnonzero(accepted_kw % 1)]))
    return rows[market.in_turn(rows)]


def _cheapest_moves(
    market: Market, rows: Integers, exact: Allocation, excess_kw: Floats, deadline: float
) -> Floats:
    exact_kw = np.append(exact.accepted_kw[rows], exact.flow_kw)
    most_kw = np.append(market.book.quantity_kw[rows], market.limit_kw)
    columns = side_by_side(market.columns_of(rows), market.arcs)
    nearest_kw = np.rint(exact_kw)
    farther = np.sign(exact_kw - nearest_kw)
    low_kw, high_kw = np.floor(exact_kw), np.ceil(exact_kw)
    partial = (exact_kw > 0) & (exact_kw < most_kw)
    # What is at the money can move without going against its price.
    dear = COST_OF_MOVING_A_WHOLE_VALUE * np.where(partial, 1, COST_OF_MOVING_A_WHOLE_VALUE)
    kinds = (
        (farther, 1 - 2 * np.abs(exact_kw - nearest_kw), farther != 0),
        (np.ones(columns.count), dear, high_kw < most_kw),
        (-np.ones(columns.count), dear, low_kw > 0),
    )
    program = Program.balancing(-excess_kw, deadline, presolve="on")
    for step, cost, possible in kinds:
        most = np.where(possible, 1.0, 0.0)
        program.add_columns(columns.scaled(step), cost, np.zeros(columns.count), most)
    every = indices(np.arange(len(kinds) * columns.count))
    whole = np.full(len(every), HighsVarType.kInteger.value, np.uint8)
    checked(program.highs.changeColsIntegrality(len(every), every, whole))
    if not program.solve():
        raise ClearingFailed("The result can't be rounded to whole kW.")
    taken = np.rint(program.values()).reshape(len(kinds), -1)
    return np.sum(taken * [step for step, _, _ in kinds], axis=0)
