"""The best valid welfare, by trying every choice of blocks against the rules as they are worded."""

from collections import defaultdict
from itertools import product

import numpy as np
from highspy import Highs, HighsModelStatus

CRUMB = 1e-7


def best_welfare_eur(offers, links, periods):
    simple = [offer for offer in offers if offer.min_ratio is None]
    blocks = [offer for offer in offers if offer.min_ratio is not None]
    arcs = [(a, b, period, mw) for (a, b), mw in links.items() for period in range(periods)]
    welfares = []
    for choice in product((False, True), repeat=len(blocks)):
        taking_part = simple + [block for block, on in zip(blocks, choice, strict=True) if on]
        welfares.append(_valid_welfare_eur(taking_part, arcs, max(welfares, default=-np.inf)))
    return max(welfares)


def _valid_welfare_eur(offers, arcs, to_beat):
    """An offer's variable is its accepted share, an arc's the share of its limit."""
    if not offers:
        return 0
    columns = [_injections_mw(offer) for offer in offers]
    columns += [{(a, period): -mw, (b, period): mw} for a, b, period, mw in arcs]
    nodes = sorted({node for column in columns for node in column})
    matrix = np.array([[column.get(node, 0) for column in columns] for node in nodes], float)
    cost = matrix.sum(axis=0) * ([offer.price for offer in offers] + [0] * len(arcs))
    least = [offer.min_ratio or 0 for offer in offers] + [0] * len(arcs)
    share = _minimise(cost, least, 1, matrix, 0, 0)
    if share is None or -cost @ share / 4 <= to_beat:
        return -np.inf
    # What is accepted must not lose, and what is not whole must not gain.
    low, high = np.where(share > CRUMB, cost, -np.inf), np.where(share < 1 - CRUMB, cost, np.inf)
    prices = _minimise(np.zeros(len(nodes)), -np.inf, np.inf, matrix.T, low, high)
    return -np.inf if prices is None else -cost @ share / 4


def _injections_mw(offer):
    injections, span = defaultdict(float), offer.minutes // 15
    for period, mw in offer.profile.items():
        for quarter in range((period - 1) * span, period * span):
            injections[offer.zone, quarter] += mw if offer.is_sale else -mw
    return injections


def _minimise(cost, low, high, matrix, row_low, row_high):
    def full(values, count):
        return np.array(np.broadcast_to(values, count), float)

    highs, (rows, count) = Highs(), matrix.shape
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
        highs.setOptionValue(option, value)
    highs.addVars(count, full(low, count), full(high, count))
    highs.changeColsCost(count, np.arange(count), cost)
    row, column = np.nonzero(matrix)
    entries = (len(row), np.searchsorted(row, np.arange(rows)), column, matrix[row, column])
    highs.addRows(rows, full(row_low, rows), full(row_high, rows), *entries)
    highs.run()
    if highs.getModelStatus() != HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().col_value)
