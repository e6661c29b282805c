"""Numbers, read exactly into scaled integers."""

import re
from dataclasses import dataclass
from decimal import Context, Decimal

import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables.cells import NATIVE_MARK, Unreadable
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation

LARGEST = 10**18 - 1
_EXACT = Context(prec=200)
_DIGITS_IN_A_FLOAT = 15
_NOISE_DIGITS = 13
_NOISE = Decimal("1e-9")
_RELATIVE_NOISE = Decimal("5e-16")
_NOISE_AROUND_ZERO = Decimal("1e-12")
_WHOLE_WITH_ZEROS = re.compile(r"([-+]?[0-9]+)[.,]0{1,2}")


@dataclass(frozen=True)
class Number(Kind):
    decimals: int
    low: int
    high: int
    dtype = pl.Int64()

    def read(self, cell: str, notation: Notation) -> int:
        value = notation.read(cell)
        scaled = round(value.scaleb(self.decimals, _EXACT))
        if not self.low <= scaled <= self.high:
            raise Unreadable(
                "out_of_range",
                gettext_noop("%(value)s is not between %(low)s and %(high)s."),
                low=f"{self._unscaled(self.low).normalize(_EXACT):f}",
                high=f"{self._unscaled(self.high).normalize(_EXACT):f}",
            )
        rounded = self._unscaled(scaled)
        if value == rounded or _is_binary_noise(value, rounded):
            return scaled
        if self.decimals == 0:
            raise Unreadable("not_an_integer", gettext_noop("%(value)s is not a whole number."))
        raise Unreadable(
            "too_many_decimals",
            gettext_noop("%(value)s has too many decimals: the most is %(decimals)s."),
            decimals=self.decimals,
        )

    def read_plain(self, cells: pl.Series, notation: Notation) -> pl.Series | None:
        whole_digits = _DIGITS_IN_A_FLOAT - self.decimals
        if whole_digits < 1:
            return None
        fraction = f"(?:[{notation.mark}{NATIVE_MARK}][0-9]{{1,{self.decimals}}})?"
        plain = f"^-?[0-9]{{1,{whole_digits}}}{fraction if self.decimals else ''}$"
        cell = pointed = pl.col("cell")
        joined = cells.str.join()
        for mark in {notation.mark, NATIVE_MARK} - {"."}:
            if joined.str.contains(mark, literal=True).item():
                pointed = pointed.str.replace(mark, ".", literal=True)
        # A float holds 15 digits, so rounding gives back exactly the digits that were written.
        scaled = pointed.cast(pl.Float64, strict=False) * 10**self.decimals
        value = scaled.round().cast(pl.Int64, strict=False)
        sound = cell.str.contains(plain) & value.is_between(self.low, self.high)
        return (
            cells.to_frame("cell").lazy().select(pl.when(sound).then(value)).collect().to_series()
        )

    def _unscaled(self, scaled: int) -> Decimal:
        return Decimal(scaled).scaleb(-self.decimals, _EXACT)


class Integer(Number):
    def read(self, cell: str, notation: Notation) -> int:
        # `7.0` means seven under either decimal mark.
        whole = _WHOLE_WITH_ZEROS.fullmatch(cell) if notation.grouped else None
        return super().read(whole[1] if whole else cell, notation)


def _is_binary_noise(value: Decimal, rounded: Decimal) -> bool:
    """Noise fills a float's digits and changes next to nothing; a typed decimal does neither."""
    error = abs(_EXACT.subtract(value, rounded))
    if error < _NOISE_AROUND_ZERO:
        return True
    fills_a_float = len(value.normalize(_EXACT).as_tuple().digits) >= _NOISE_DIGITS
    return fills_a_float and error < max(_NOISE, abs(value) * _RELATIVE_NOISE)
