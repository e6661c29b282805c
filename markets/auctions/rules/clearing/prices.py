"""The prices of an allocation: the middle of each range, or the nearest prices that fit."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

import numpy as np
from highspy import HessianFormat

from markets.auctions.rules.book import MICRO, ClearingFailed
from markets.auctions.rules.clearing.conditions import Conditions, conditions_of
from markets.auctions.rules.clearing.market import Allocation, Market
from markets.auctions.rules.clearing.matrix import Floats, transfers
from markets.auctions.rules.clearing.projection import nearest_point
from markets.auctions.rules.clearing.solver import Program, checked, indices
from markets.common.quantities import Flags, Integers

NOISE_EUR = 1e-8
# By how much HiGHS's prices may miss a condition.
SLACK_EUR = 1e-5
# Beyond this, the millionths of an hour's four prices don't add up in 64 bits.
LARGEST_PRICE_EUR = 2e12


def fitting_prices(market: Market, allocation: Allocation, deadline: float = inf) -> Integers:
    """By node, in millionths. They pass the price limits only where none within them fit."""
    limits = market.book.price_limits
    floor, cap = limits.floor_micro_eur / MICRO, limits.cap_micro_eur / MICRO
    conditions = conditions_of(market, allocation)
    prices = np.zeros(market.nodes)
    for nodes in _independent_parts(market, conditions):
        part = conditions.on(nodes)
        for attempt in (part.within(floor, cap), part):
            if ranges := _ranges(attempt, deadline):
                middles = np.clip(ranges, floor, cap).mean(axis=0)
                prices[nodes] = _nearest(attempt, middles, deadline)
                break
        else:
            raise ClearingFailed("No prices fit the result.")
    if not np.all(np.abs(prices) < LARGEST_PRICE_EUR):
        raise ClearingFailed("The prices that fit the result are too large to keep.")
    # Halves go away from zero, and rounding must not part two zones that share a price.
    micro = np.sign(prices) * np.floor((np.abs(prices) + NOISE_EUR) * MICRO + 0.5)
    return conditions.raised(micro.astype(np.int64))


def _independent_parts(market: Market, conditions: Conditions) -> Iterator[Flags]:
    """Each stretch of periods that longer offers tie together, and all other periods as one."""
    periods, means = market.book.periods, conditions.means
    period = means.node % max(periods, 1)
    part = np.zeros(periods, np.int64)
    first, last = (end.reduceat(period, means.starts) for end in (np.minimum, np.maximum))
    for start, end in sorted(set(zip(first.tolist(), last.tolist(), strict=True))):
        part[start : end + 1] = part[start] or start + 1
    for name in np.unique(part):
        yield np.tile(part == name, len(market.book.zones))


def _ranges(conditions: Conditions, deadline: float) -> tuple[Floats, Floats] | None:
    """Each node's lowest and highest fitting price, if any prices fit."""
    low, high = conditions.raised(conditions.low), conditions.lowered(conditions.high)
    if np.any(low > high):
        return None
    if not conditions.means.count:
        return low, high
    program = _program(conditions, np.zeros(len(low)), deadline)
    if not program.solve(doubting=True):
        return None
    least_seen = most_seen = program.values()
    # A bound that some fitting prices have reached needs no solution of its own.
    for node in range(len(low)):
        for bound, seen, sense in ((low, least_seen, 1.0), (high, most_seen, -1.0)):
            if sense * (seen[node] - bound[node]) <= NOISE_EUR:
                continue
            program.set_costs(sense * (np.arange(len(low)) == node))
            if program.solve():
                values = program.values()
                bound[node] = values[node]
                least_seen, most_seen = np.fmin(least_seen, values), np.fmax(most_seen, values)
                low[:], high[:] = conditions.raised(low), conditions.lowered(high)
    return low, high


def _nearest(conditions: Conditions, middles: Floats, deadline: float) -> Floats:
    if _fit(conditions, middles, NOISE_EUR):
        return middles
    with suppress(ClearingFailed):
        if _fit(conditions, prices := _by_highs(conditions, middles, deadline), SLACK_EUR):
            return prices
    nodes = len(middles)
    spreads = transfers(conditions.cheaper, conditions.dearer).dense(nodes)
    bounded = np.vstack([np.eye(nodes), conditions.means.dense(nodes)])
    low, high = (
        np.append(conditions.low, conditions.mean_low),
        np.append(conditions.high, conditions.mean_high),
    )
    normals = np.vstack([bounded, -bounded, spreads])
    least = np.concatenate([low, -high, np.zeros(len(spreads))]) - normals @ middles
    return middles + nearest_point(normals, least, NOISE_EUR, deadline)


def _fit(conditions: Conditions, prices: Floats, noise_eur: float) -> bool:
    means = conditions.means.by_column(prices)
    return all(
        np.all(lower <= upper + noise_eur)
        for lower, upper in (
            (conditions.mean_low, means),
            (means, conditions.mean_high),
            (conditions.low, prices),
            (prices, conditions.high),
        )
    )


def _by_highs(conditions: Conditions, middles: Floats, deadline: float) -> Floats:
    program, count = _program(conditions, middles, deadline), len(middles)
    if not program.solve():
        raise ClearingFailed("No prices fit the result.")
    # HiGHS can take a quadratic programme with free variables for infeasible. The nearest prices
    # are no farther than any that fit, which bounds them all.
    radius = np.linalg.norm(program.values()) + 1
    distances = (
        np.clip(end - middles, -radius, radius) for end in (conditions.low, conditions.high)
    )
    program.set_bounds(np.arange(count), *distances)
    diagonal = indices(np.arange(count))
    squares = (count, count, HessianFormat.kTriangular.value, diagonal, diagonal, np.ones(count))
    checked(program.highs.passHessian(*squares))
    if not program.solve():
        raise ClearingFailed("No prices fit the result.")
    return middles + program.values()


def _program(conditions: Conditions, origin: Floats, deadline: float) -> Program:
    """Its variables are the distances of the prices from `origin`."""
    program = Program(deadline)
    checked(program.highs.addVars(len(origin), conditions.low - origin, conditions.high - origin))
    spreads = transfers(conditions.cheaper, conditions.dearer)
    program.add_rows(spreads, -spreads.by_column(origin), np.full(spreads.count, np.inf))
    means = conditions.means.by_column(origin)
    program.add_rows(conditions.means, conditions.mean_low - means, conditions.mean_high - means)
    return program
