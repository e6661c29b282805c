"""Checks a clearing in integers, sharing no code with the solver."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from markets.auctions.rules.book import WHOLE_RATIO, Book, Clearing, Limits
from markets.common.quantities import Flags, Integers
from markets.common.solving import Stage

ROUNDING_KW = 2
ROUNDING_MICRO_EUR = 1000
MOST_FAULTS = 50


def verify(book: Book, limits: Limits, clearing: Clearing) -> list[str]:
    """What is wrong with the result, in words for staff. Only an empty list may be published."""
    if malformed := list(_shapes(book, limits, clearing)):
        return malformed
    # For each row, the sum over its periods of how far the price is on its side.
    running = np.pad(clearing.unclipped_price_micro_eur.cumsum(axis=1), ((0, 0), (1, 0)))
    start, span = book.start, book.span
    paid = running[book.zone, start + span] - running[book.zone, start]
    margin = book.sign * (paid - book.price_micro_eur * span)
    faults = chain(
        _balances(book, clearing),
        _links(book, limits, clearing),
        _offers(book, clearing, margin),
        _blocks(book, clearing, margin),
        _published_prices(book, clearing),
    )
    return list(islice(faults, MOST_FAULTS))


def _shapes(book: Book, limits: Limits, clearing: Clearing) -> Iterator[str]:
    grid = (len(book.zones), book.periods)
    for name, values, shape in (
        ("accepted quantities", clearing.accepted_kw, (len(book),)),
        ("prices", clearing.price_micro_eur, grid),
        ("unclipped prices", clearing.unclipped_price_micro_eur, grid),
        *((f"flows from {a} to {b}", kw, grid[1:]) for (a, b), kw in clearing.flow_kw.items()),
    ):
        if values.shape != shape or values.dtype != np.int64:
            yield f"The {name} are incomplete, or not whole numbers."
    for source, target in sorted(clearing.flow_kw.keys() - limits.keys()):
        yield f"No link leads from {source} to {target}."


def _balances(book: Book, clearing: Clearing) -> Iterator[str]:
    change_kw = np.zeros((len(book.zones), book.periods + 1), np.int64)
    sold_kw, start = book.sign * clearing.accepted_kw, book.start
    np.add.at(change_kw, (book.zone, start), sold_kw)
    np.subtract.at(change_kw, (book.zone, start + book.span), sold_kw)
    excess_kw = change_kw.cumsum(axis=1)[:, :-1]
    for (source, target), flow_kw in clearing.flow_kw.items():
        excess_kw[book.zones.index(source)] -= flow_kw
        excess_kw[book.zones.index(target)] += flow_kw
    for zone, period in np.argwhere(excess_kw):
        place = f"{book.zones[zone]}, period {period + 1}"
        yield f"{place}: the zone is out of balance by {excess_kw[zone, period]} kW."


def _links(book: Book, limits: Limits, clearing: Clearing) -> Iterator[str]:
    prices = dict(zip(book.zones, clearing.unclipped_price_micro_eur, strict=True))
    for (source, target), limit_kw in limits.items():
        flow_kw = clearing.flow_kw.get((source, target), np.zeros_like(limit_kw))
        spread = prices[target] - prices[source]
        used, spare = flow_kw > ROUNDING_KW, flow_kw < limit_kw - ROUNDING_KW
        for wrong, cause in (
            ((flow_kw < 0) | (flow_kw > np.maximum(limit_kw, 0)), "the flow is outside its limit"),
            (used & (spread < -ROUNDING_MICRO_EUR), "power flows toward the cheaper zone"),
            (spare & (spread > ROUNDING_MICRO_EUR), "prices differ, but the link is not full"),
        ):
            for period in np.flatnonzero(wrong):
                yield f"{source} to {target}, period {period + 1}: {cause}."


def _offers(book: Book, clearing: Clearing, margin: Integers) -> Iterator[str]:
    accepted_kw, stage = clearing.accepted_kw, clearing.fallback and clearing.fallback.stage
    # Only a result that declares itself the last resort may leave simple offers out.
    left_out = book.spans_periods if stage == Stage.LAST_RESORT else book.is_block
    simple, tolerance = ~left_out, ROUNDING_MICRO_EUR * book.span
    is_barred = stage in (Stage.WITHOUT_BLOCKS, Stage.LAST_RESORT)
    some, not_all = accepted_kw > ROUNDING_KW, accepted_kw < book.quantity_kw - ROUNDING_KW
    checks: tuple[tuple[Flags, str], ...] = (
        ((accepted_kw < 0) | (accepted_kw > book.quantity_kw), "is accepted outside its quantity"),
        (is_barred & left_out & (accepted_kw > 0), "is accepted, though the result leaves it out"),
        (simple & not_all & (margin > tolerance), "is in the money, but not accepted whole"),
        (simple & some & (margin < -tolerance), "is out of the money, but accepted"),
    )
    for wrong, cause in checks:
        for row in np.flatnonzero(wrong):
            place = f"{book.zones[book.zone[row]]}, period {book.period[row]}"
            yield f"{place}: offer {book.offer[row]} {cause}."


def _blocks(book: Book, clearing: Clearing, margin: Integers) -> Iterator[str]:
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(book.is_block & (book.quantity_kw > 0)).tolist():
        rows_of.setdefault(int(book.offer[row]), []).append(row)
    marked, span = set(clearing.paradoxically_rejected), book.span
    for block in sorted(marked - rows_of.keys()):
        yield f"Offer {block} is marked paradoxically rejected, but is no block."
    for block, rows in rows_of.items():
        offered_kw, accepted_kw = book.quantity_kw[rows], clearing.accepted_kw[rows]
        gain = offered_kw.astype(object) @ margin[rows].astype(object)
        tolerance = ROUNDING_MICRO_EUR * int(offered_kw @ span[rows])
        rejected = not accepted_kw.any()
        if block in marked and (not rejected or gain <= 0):
            yield f"Block {block} is wrongly marked paradoxically rejected."
        if rejected:
            if gain > tolerance and block not in marked:
                yield f"Block {block} is paradoxically rejected, but not marked."
            continue
        pairs = list(zip(accepted_kw.tolist(), offered_kw.tolist(), strict=True))
        least = max(Fraction(taken - ROUNDING_KW, offered) for taken, offered in pairs)
        most = min(Fraction(taken + ROUNDING_KW, offered) for taken, offered in pairs)
        if least > most:
            yield f"Block {block} is not accepted at one ratio in all its periods."
        elif most < Fraction(int(book.min_ratio_ppm[rows[0]]), WHOLE_RATIO):
            yield f"Block {block} is accepted below its minimum ratio."
        elif gain < -tolerance:
            yield f"Block {block} is accepted, but loses money."
        elif most < 1 and gain > tolerance:
            yield f"Block {block} is partly accepted, but not at the money."


def _published_prices(book: Book, clearing: Clearing) -> Iterator[str]:
    floor, cap = book.price_limits.floor_micro_eur, book.price_limits.cap_micro_eur
    expected = clearing.unclipped_price_micro_eur.clip(floor, cap)
    for zone, period in np.argwhere(clearing.price_micro_eur != expected):
        place = f"{book.zones[zone]}, period {period + 1}"
        yield f"{place}: the price is not the fitting one, held within the price limits."
