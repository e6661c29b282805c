"""An invented day of Italy's size, as plain arrays. The same seed gives the same day."""

from dataclasses import dataclass

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers
from markets.common.vocabulary import BSP_TYPES, GEOGRAPHIC_ZONES, Side, UnitType
from nominations.rules.congruity import Inputs, Units

UNITS = 9_000
PERIODS = 96
UNITS_PER_BRP = 30
LARGE_BRP = "BRP0000"
LARGE_BRP_UNITS = 500

ZONE_SHARES = (0.40, 0.10, 0.15, 0.15, 0.05, 0.09, 0.06)
# Type, side, share of all units, and the largest size in kW.
KINDS = (
    (UnitType.UAS, Side.INJECTION, 0.12, 800_000),
    (UnitType.UVN, Side.INJECTION, 0.08, 100_000),
    (UnitType.UNAP, Side.INJECTION, 0.48, 50_000),
    (UnitType.UVZ, Side.INJECTION, 0.15, 100_000),
    (UnitType.UVZ, Side.WITHDRAWAL, 0.14, 300_000),
    (UnitType.UVI, Side.INJECTION, 0.02, 200_000),
    (UnitType.UVE, Side.WITHDRAWAL, 0.01, 200_000),
)


@dataclass(frozen=True)
class Day:
    units: Units
    inputs: Inputs


def invent_day(unit_count: int = UNITS, periods: int = PERIODS, seed: int = 2025) -> Day:
    """A BRP for every 30 units, of uneven sizes; `LARGE_BRP` has 500 units of 9,000."""
    random = np.random.default_rng(seed)
    kinds = random.choice(len(KINDS), unit_count, p=[share for _, _, share, _ in KINDS])
    units = _units(random, kinds)
    largest_kw = np.array([size for *_, size in KINDS])[kinds]
    size_kw = (largest_kw * random.uniform(0.05, 1, unit_count)).astype(np.int64)
    return Day(units, _inputs(random, units, size_kw[:, None], periods))


def _units(random: np.random.Generator, kinds: Integers) -> Units:
    count = len(kinds)
    codes = [f"UP_{number:06}" for number in range(count)]
    types = [KINDS[kind][0].value for kind in kinds]
    return Units(
        code=codes,
        brp=[f"BRP{number:04}" for number in _brp_numbers(random, count)],
        zone=random.choice(list(GEOGRAPHIC_ZONES), count, p=ZONE_SHARES).tolist(),
        type=types,
        side=[KINDS[kind][1].value for kind in kinds],
        portfolio=codes,
        separate_bsp=np.isin(types, list(BSP_TYPES)) & (random.random(count) < 0.2),
        priority=random.integers(1, 5, count),
    )


def _brp_numbers(random: np.random.Generator, unit_count: int) -> Integers:
    others = np.arange(1, max(unit_count // UNITS_PER_BRP, 2))
    large = np.zeros(unit_count * LARGE_BRP_UNITS // UNITS, dtype=np.int64)
    weights = random.exponential(size=len(others))
    rest = random.choice(others, unit_count - len(large) - len(others), p=weights / weights.sum())
    return random.permutation(np.concatenate([large, others, rest]))


def _inputs(random: np.random.Generator, units: Units, size_kw: Integers, periods: int) -> Inputs:
    """Most nominations repeat the position; enough stray from it that about one in six is cut."""
    shape = (len(size_kw), periods)
    types = np.array(units.type)[:, None]
    withdraws = np.array(units.side)[:, None] == Side.WITHDRAWAL

    def some_units(share: float) -> Flags:
        return random.random(size_kw.shape) < share

    def some_cells(share: float) -> Flags:
        return random.random(shape) < share

    stores = (types == UnitType.UAS) & some_units(0.15)
    has_interval = (types == UnitType.UAS) & ~stores & some_cells(0.05)
    max_kw = np.where(withdraws, 0, np.where(some_cells(0.03), size_kw // 2, size_kw))
    min_kw = np.where(withdraws | stores, -size_kw, np.where(has_interval, size_kw // 3, 0))
    load = random.uniform(0, 0.9, shape) * np.where(withdraws | stores & some_cells(0.4), -1, 1)
    sale_kw = (size_kw * load).astype(np.int64)
    strayed_kw = (sale_kw * random.uniform(0.7, 1.5, shape)).astype(np.int64)
    nominates = some_units(0.7) & ~withdraws & (types != UnitType.UVI)
    nomination_kw = np.where(nominates, np.where(some_cells(0.1), strayed_kw, sale_kw), EMPTY)
    return Inputs(-sale_kw, nomination_kw, min_kw, max_kw)
