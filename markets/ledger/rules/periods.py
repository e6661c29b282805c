"""What a line opens into: energy at a price, period by period."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from operator import mul
from typing import NamedTuple

import numpy as np

from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, PRICE_DECIMALS, Integers, to_decimal

WH_DECIMALS = 6
_STORED = np.dtype("<i8")


class Period(NamedTuple):
    """`period` is its number among the day's periods of that length. The amount is unrounded."""

    period: int
    minutes: int
    energy_mwh: Decimal
    price: Decimal
    amount_eur: Decimal


@dataclass(frozen=True, eq=False)
class Periods:
    """Arrays of one length. A period comes once for each price at which it was traded.

    Energy times price is the amount, so energy that is sold or long is positive.
    """

    period: Integers
    minutes: Integers
    energy_wh: Integers
    price_micro_eur: Integers

    @classmethod
    def of_series(
        cls,
        energy_wh: Integers,
        price_micro_eur: Integers,
        minutes: int = QUARTER_MINUTES,
        first_period: int = 1,
    ) -> "Periods":
        """Leaves out the periods that have no energy, or no price."""
        known = (energy_wh != 0) & (energy_wh != EMPTY) & (price_micro_eur != EMPTY)
        at = np.flatnonzero(known)
        return cls(at + first_period, np.full(len(at), minutes), energy_wh[at], price_micro_eur[at])

    @classmethod
    def of_rows(cls, rows: Iterable[tuple[int, int, int, int]]) -> "Periods":
        """In the order of time, with the rows of one period and price added up."""
        energies_wh: dict[tuple[int, int, int], int] = {}
        for period, minutes, energy_wh, price in rows:
            key = ((period - 1) * minutes, minutes, price)
            energies_wh[key] = energies_wh.get(key, 0) + energy_wh
        merged = [
            (start // minutes + 1, minutes, energy_wh, price)
            for (start, minutes, price), energy_wh in sorted(energies_wh.items())
            if energy_wh
        ]
        return cls(*np.array(merged, dtype=np.int64).reshape(-1, 4).T)

    def __len__(self) -> int:
        return len(self.period)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Periods) and np.array_equal(self._table(), other._table())

    def __neg__(self) -> "Periods":
        return Periods(self.period, self.minutes, -self.energy_wh, self.price_micro_eur)

    def __iter__(self) -> Iterator[Period]:
        for period, minutes, energy_wh, price_micro_eur in self.rows():
            energy_mwh = to_decimal(energy_wh, WH_DECIMALS)
            price = to_decimal(price_micro_eur, PRICE_DECIMALS)
            yield Period(period, minutes, energy_mwh, price, energy_mwh * price)

    def rows(self) -> list[tuple[int, int, int, int]]:
        return list(zip(*self._table().tolist(), strict=True))

    @property
    def total_wh(self) -> int:
        return int(self.energy_wh.sum())

    @property
    def value_eur(self) -> Decimal:
        """Exact: Python's integers can't overflow."""
        total = sum(map(mul, self.energy_wh.tolist(), self.price_micro_eur.tolist()))
        return to_decimal(total, WH_DECIMALS + PRICE_DECIMALS)

    def pack(self) -> bytes:
        """All first bytes, then all second bytes and so on: most are alike, and compress away."""
        planes = self._table().view(np.uint8).reshape(4, -1, _STORED.itemsize).transpose(0, 2, 1)
        return zlib.compress(planes.tobytes(), 1)

    @classmethod
    def unpack(cls, packed: bytes) -> "Periods":
        planes = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(4, _STORED.itemsize, -1)
        return cls(*planes.transpose(0, 2, 1).copy().view(_STORED).reshape(4, -1))

    def _table(self) -> Integers:
        return np.array((self.period, self.minutes, self.energy_wh, self.price_micro_eur), _STORED)


NO_PERIODS = Periods.of_rows([])
