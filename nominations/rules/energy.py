"""A series' energy and what it is worth, kept exact until it is read."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from markets.common.quantities import (
    EMPTY,
    KW_MINUTES_PER_MWH,
    PRICE_DECIMALS,
    Integers,
    to_cents,
    to_mwh,
)


@dataclass(frozen=True)
class Energy:
    kw_minutes: int = 0
    # Each period's `kw_minutes` times its price. None if a period that has any lacks a price.
    priced: int | None = 0

    @classmethod
    def of(cls, power_kw: Integers, minutes: int, price_micro_eur: Integers | None = None) -> Self:
        """Whatever the signs of the power."""
        size_kw = np.abs(power_kw)
        kw_minutes = int(size_kw.sum()) * minutes
        if price_micro_eur is None or EMPTY in (prices := price_micro_eur[size_kw > 0].tolist()):
            return cls(kw_minutes, None)
        pairs = zip(size_kw[size_kw > 0].tolist(), prices, strict=True)
        return cls(kw_minutes, sum(kw * price for kw, price in pairs) * minutes)

    def __add__(self, other: "Energy") -> "Energy":
        priced = None if self.priced is None or other.priced is None else self.priced + other.priced
        return Energy(self.kw_minutes + other.kw_minutes, priced)

    @property
    def mwh(self) -> Decimal:
        return to_mwh(self.kw_minutes)

    @property
    def value_eur(self) -> Decimal | None:
        if self.priced is None:
            return None
        return to_cents((Decimal(self.priced) / KW_MINUTES_PER_MWH).scaleb(-PRICE_DECIMALS))
