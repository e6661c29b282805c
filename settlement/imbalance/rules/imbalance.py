"""Imbalance at Terna's published price. No regulation at hand gives it: all of it is assumed."""

from operator import mul
from typing import NamedTuple

import numpy as np

from markets.common.quantities import (
    CENT_DECIMALS,
    EMPTY,
    MWH_DECIMALS,
    PRICE_DECIMALS,
    WH_PER_KW_QUARTER,
    Flags,
    Integers,
)
from markets.common.vocabulary import GEOGRAPHIC_ZONES, UnitType

MACROZONES = NORTH, SOUTH = "NORD", "SUD"
# Import and export units have no imbalance, and nor has a zone abroad.
EXEMPT_TYPES = (UnitType.UVI, UnitType.UVE)
_WH_MICRO_EUR_PER_CENT = 10 ** (MWH_DECIMALS + PRICE_DECIMALS - CENT_DECIMALS)


class Figures(NamedTuple):
    """A unit's day in sums. One that no period contributes to is None, never 0."""

    programme_wh: int | None
    # These two cover the periods that have both a programme and a reading.
    metered_wh: int | None
    imbalance_wh: int | None
    # What the BRP gets for those of them that have a price too.
    amount_cents: int | None
    # That amount, less what the same energy was worth on MGP. Negative is a cost.
    against_mgp_cents: int | None
    # Counts of quarter-hours. The first two are among those that have a programme.
    missing_readings: int
    missing_prices: int
    missing_programmes: int


def macrozone_of(zone: str) -> str:
    return NORTH if zone == NORTH else SOUTH


def has_imbalance(zone: str, unit_type: str) -> bool:
    return zone in GEOGRAPHIC_ZONES and unit_type not in EXEMPT_TYPES


def programme_of(final_kw: Integers, moved_wh: Integers | int = 0) -> Integers:
    """Wh: the final nomination for a quarter of an hour, plus what MSD and MB moved."""
    return np.where(final_kw == EMPTY, EMPTY, final_kw * WH_PER_KW_QUARTER + moved_wh)


def imbalance_of(metered_wh: Integers, programme_wh: Integers) -> Integers:
    """Wh. Positive is long. It is empty where either is."""
    known = (metered_wh != EMPTY) & (programme_wh != EMPTY)
    return np.where(known, metered_wh - programme_wh, EMPTY)


def long_and_short(imbalance_wh: Integers, price_micro_eur: Integers) -> tuple[Integers, Integers]:
    """What is sold to Terna, and what is bought of it: each has its own line and its own VAT.

    Both are 0 where the imbalance or its price is unknown.
    """
    valued_wh = np.where((imbalance_wh == EMPTY) | (price_micro_eur == EMPTY), 0, imbalance_wh)
    return np.maximum(valued_wh, 0), np.minimum(valued_wh, 0)


def figures_of(
    programme_wh: Integers,
    metered_wh: Integers,
    price_micro_eur: Integers,
    mgp_price_micro_eur: Integers,
) -> list[Figures]:
    """For each row of the first two arrays, which are units by quarter-hours in one zone."""
    imbalance_wh = imbalance_of(metered_wh, programme_wh)
    programmed, compared = programme_wh != EMPTY, imbalance_wh != EMPTY
    unpriced = price_micro_eur == EMPTY
    sides_wh = long_and_short(imbalance_wh, price_micro_eur)
    amounts = _both_cents(sides_wh, price_micro_eur)
    on_mgp = _both_cents(sides_wh, mgp_price_micro_eur)

    is_valued = (compared & ~unpriced).any(axis=1)
    lacks_mgp = ((sum(sides_wh) != 0) & (mgp_price_micro_eur == EMPTY)).any(axis=1)
    columns = (
        _sums(programme_wh, programmed),
        _sums(metered_wh, compared),
        _sums(imbalance_wh, compared),
        _where(is_valued, amounts.tolist()),
        _where(is_valued & ~lacks_mgp, (amounts - on_mgp).tolist()),
        (programmed & ~compared).sum(axis=1).tolist(),
        (programmed & unpriced).sum(axis=1).tolist(),
        (~programmed).sum(axis=1).tolist(),
    )
    return [Figures(*row) for row in zip(*columns, strict=True)]


def _both_cents(sides_wh: tuple[Integers, Integers], price_micro_eur: Integers) -> Integers:
    """Each side is rounded by itself, as its line in the ledger is."""
    prices = np.where(price_micro_eur == EMPTY, 0, price_micro_eur).tolist()
    # Python's integers can't overflow.
    long, short = (
        np.array([_cents(sum(map(mul, row, prices))) for row in side_wh.tolist()], dtype=np.int64)
        for side_wh in sides_wh
    )
    return long + short


def _cents(wh_micro_eur: int) -> int:
    size = (abs(wh_micro_eur) + _WH_MICRO_EUR_PER_CENT // 2) // _WH_MICRO_EUR_PER_CENT
    return size if wh_micro_eur >= 0 else -size


def _sums(values: Integers, counted: Flags) -> list[int | None]:
    is_known = np.asarray(counted.any(axis=1))
    return _where(is_known, values.sum(axis=1, where=counted).tolist())


def _where(known: Flags, values: list[int]) -> list[int | None]:
    return [value if is_known else None for is_known, value in zip(known, values, strict=True)]
