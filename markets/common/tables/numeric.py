"""Numbers, read exactly into scaled integers."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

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


class TooFine(Unreadable):
    """A number with too many decimals. `rounded` is scaled, and half goes away from zero."""

    def __init__(self, rounded: int, message: str, **facts: str | int) -> None:
        super().__init__("too_many_decimals", message, **facts)
        self.rounded = rounded


@dataclass(frozen=True)
class Number(Kind):
    """What is written is multiplied by `factor`, where it has another measure than its column."""

    decimals: int
    low: int
    high: int
    factor: Fraction = Fraction(1)
    dtype = pl.Int64()

    def read(self, cell: str, notation: Notation) -> int:
        value = _times(notation.read(cell), self.factor)
        scaled = int(value.scaleb(self.decimals, _EXACT).to_integral_value(ROUND_HALF_UP))
        if not self.low <= scaled <= self.high:
            raise Unreadable(
                "out_of_range",
                gettext_noop("%(value)s is not between %(low)s and %(high)s."),
                low=self._as_written(self.low),
                high=self._as_written(self.high),
            )
        rounded = self._unscaled(scaled)
        if value == rounded or _is_binary_noise(value, rounded):
            return scaled
        if self.decimals == 0:
            raise Unreadable("not_an_integer", gettext_noop("%(value)s is not a whole number."))
        raise self._too_fine(scaled)

    def _too_fine(self, scaled: int) -> Unreadable:
        if self.factor != 1:
            return TooFine(scaled, gettext_noop("%(value)s doesn't make a whole number of kW."))
        message = gettext_noop("%(value)s has too many decimals: the most is %(decimals)s.")
        return TooFine(scaled, message, decimals=self.decimals)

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
        sound = cell.str.contains(plain)
        if self.factor != 1:
            value *= self.factor.numerator
            sound &= value % self.factor.denominator == 0
            value //= self.factor.denominator
        sound &= value.is_between(self.low, self.high)
        return (
            cells.to_frame("cell").lazy().select(pl.when(sound).then(value)).collect().to_series()
        )

    def _unscaled(self, scaled: int) -> Decimal:
        return Decimal(scaled).scaleb(-self.decimals, _EXACT)

    def _as_written(self, scaled: int) -> str:
        return f"{_times(self._unscaled(scaled), 1 / self.factor).normalize(_EXACT):f}"


class Integer(Number):
    def read(self, cell: str, notation: Notation) -> int:
        # `7.0` means seven under either decimal mark.
        whole = _WHOLE_WITH_ZEROS.fullmatch(cell) if notation.grouped else None
        return super().read(whole[1] if whole else cell, notation)


class Energy(Number):
    """Whole Wh, for all the time that its row covers. It is never offered for rounding."""

    def _too_fine(self, scaled: int) -> Unreadable:
        message = gettext_noop("%(value)s doesn't make a whole number of Wh.")
        return Unreadable("too_many_decimals", message)


def _times(value: Decimal, factor: Fraction) -> Decimal:
    if factor == 1:
        return value
    return _EXACT.divide(_EXACT.multiply(value, factor.numerator), factor.denominator)


def _is_binary_noise(value: Decimal, rounded: Decimal) -> bool:
    """Noise fills a float's digits and changes next to nothing; a typed decimal does neither."""
    error = abs(_EXACT.subtract(value, rounded))
    if error < _NOISE_AROUND_ZERO:
        return True
    fills_a_float = len(value.normalize(_EXACT).as_tuple().digits) >= _NOISE_DIGITS
    return fills_a_float and error < max(_NOISE, abs(value) * _RELATIVE_NOISE)
