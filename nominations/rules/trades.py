"""The cure by trading: what each portfolio must sell or buy for a group's problem to end."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from markets.common.quantities import Integers
from nominations.rules.findings import Kind, Problem
from nominations.rules.groups import sum_by
from nominations.rules.split import split_position
from nominations.rules.values import Inputs, Origin, Outcome, Units


def sales_to_cure(
    problem: Problem,
    units: Units,
    inputs: Inputs,
    outcome: Outcome,
    held: Container[str],
    lot_kw: int,
) -> dict[str, Integers]:
    """By portfolio and period; a purchase is negative. Only portfolios in `held` trade.

    The largest cause goes first, as far as it differs from its own sale, so that the orders are
    few. Lots are rounded so as to leave no cut: up for an excess, down for a shortfall.
    """
    is_excess = problem.kind is Kind.EXCESS
    direction = np.sign(problem.signed_kw) * (1 if is_excess else -1)
    sizes_kw: dict[str, Integers] = {}
    for row, size_kw, _ in problem.causes:
        if (portfolio := units.portfolio[row]) in held:
            sizes_kw[portfolio] = sizes_kw.get(portfolio, 0) + size_kw
    rows_of: dict[str, list[int]] = {portfolio: [] for portfolio in sizes_kw}
    for row, portfolio in enumerate(units.portfolio):
        rows_of.get(portfolio, []).append(row)

    left_kw = np.abs(problem.signed_kw)
    exact_kw, in_lots_kw = np.zeros((2, len(left_kw)), dtype=np.int64)
    sales_kw = {}
    for portfolio, size_kw in sizes_kw.items():
        share_kw = np.minimum(size_kw, left_kw)
        left_kw = left_kw - share_kw
        exact_kw = exact_kw + _grossed_up(share_kw, rows_of[portfolio], inputs, outcome)
        lots = -(-exact_kw // lot_kw) if is_excess else exact_kw // lot_kw
        sales_kw[portfolio] = direction * (lots * lot_kw - in_lots_kw)
        in_lots_kw = lots * lot_kw
    return {portfolio: sale_kw for portfolio, sale_kw in sales_kw.items() if sale_kw.any()}


def after_sales(units: Units, inputs: Inputs, sales_kw: dict[str, Integers]) -> Inputs:
    """`units` holds whole portfolios."""
    codes, portfolio_of = np.unique(units.portfolio, return_inverse=True)
    position_kw = sum_by(inputs.position_kw, portfolio_of, len(codes))
    for place, code in enumerate(codes.tolist()):
        position_kw[place] -= sales_kw.get(code, 0)
    shares_kw = split_position(position_kw, portfolio_of, units.code, inputs.min_kw, inputs.max_kw)
    return replace(inputs, position_kw=shares_kw)


def _grossed_up(share_kw: Integers, rows: list[int], inputs: Inputs, outcome: Outcome) -> Integers:
    """A trade is split over its portfolio's units, and cures nothing on those that follow it."""
    if len(rows) == 1:
        return share_kw
    is_implicit = outcome.origin[rows] == Origin.IMPLICIT
    follows = is_implicit & (outcome.start_kw[rows] == outcome.within_margins_kw[rows])
    injects = (outcome.within_margins_kw[rows] - inputs.position_kw[rows]).sum(axis=0) >= 0
    room_kw = np.maximum(np.where(injects, inputs.max_kw[rows], -inputs.min_kw[rows]), 0)
    curing_kw = (room_kw * ~follows).sum(axis=0)
    return np.where(
        curing_kw > 0, share_kw * room_kw.sum(axis=0) // np.maximum(curing_kw, 1), share_kw
    )
