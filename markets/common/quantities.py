"""Exact quantities: power as integer kW, prices and money as scaled integers."""

from decimal import ROUND_HALF_UP, Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

MW_DECIMALS = 3
MWH_DECIMALS = 6
PRICE_DECIMALS = 6
CENT_DECIMALS = 2
CENT = Decimal("0.01")
KWH = Decimal("0.001")
KW_MINUTES_PER_MWH = 60_000
# A kW for a quarter-hour.
WH_PER_KW_QUARTER = 250
MICRO_PER_CENT = 10 ** (PRICE_DECIMALS - CENT_DECIMALS)

# The product of two such values still fits 64 bits, which pro rata needs.
MAX_KW = 1_000_000_000
# An hour at that power.
MAX_WH = MAX_KW * 1000

_FLOAT_LIMIT = 10**15

# Stands in an integer array where there is no value, since 0 is a nomination and a price.
EMPTY = int(np.iinfo(np.int64).min)


def to_decimal(scaled: int, decimals: int) -> Decimal:
    return Decimal(int(scaled)).scaleb(-decimals)


def to_mw(power_kw: int) -> Decimal:
    return to_decimal(power_kw, MW_DECIMALS)


def to_mwh(kw_minutes: int) -> Decimal:
    """To the kWh, with its sign."""
    # Adding 0 takes the sign off -0.000.
    return (Decimal(int(kw_minutes)) / KW_MINUTES_PER_MWH).quantize(KWH, ROUND_HALF_UP) + 0


def mw_text(power_kw: int) -> str:
    """`-12.500`: MW as files and the API carry them."""
    return scaled_text(power_kw, MW_DECIMALS)


def scaled_text(scaled: int, decimals: int, grouping: str = "") -> str:
    """Exact, with all its decimals. `grouping` is a comma, or nothing."""
    # A float keeps 15 digits, and is written several times as fast as a decimal.
    is_short = -_FLOAT_LIMIT < scaled < _FLOAT_LIMIT
    number = int(scaled) / 10**decimals if is_short else to_decimal(scaled, decimals)
    return f"{number:{grouping}.{decimals}f}"


def empty_series(*shape: int) -> Integers:
    return np.full(shape, EMPTY, dtype=np.int64)


def from_cents(cents: int) -> Decimal:
    return to_decimal(cents, CENT_DECIMALS)


def to_cents(amount_eur: Decimal) -> Decimal:
    # Adding 0 takes the sign off -0.00.
    return amount_eur.quantize(CENT, ROUND_HALF_UP) + 0
