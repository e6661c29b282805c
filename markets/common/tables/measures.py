"""MW, kW, MWh and kWh: where a table names them, and what each is in MW."""

import re
from enum import StrEnum
from fractions import Fraction

from markets.common.tables.spelling import bare

HOUR_MINUTES = 60


class Measure(StrEnum):
    MW = "MW"
    KW = "kW"
    MWH = "MWh"
    KWH = "kWh"

    @property
    def is_energy(self) -> bool:
        return self in (Measure.MWH, Measure.KWH)

    def in_megawatts(self, minutes: int) -> Fraction:
        """The power that one of this measure is, in a row that lasts so many minutes."""
        size = Fraction(1, 1000) if self in (Measure.KW, Measure.KWH) else Fraction(1)
        return size * Fraction(HOUR_MINUTES, minutes) if self.is_energy else size

    def in_megawatt_hours(self, minutes: int) -> Fraction:
        """The energy that one of this measure is, in a row that lasts so many minutes."""
        if self.is_energy:
            return self.in_megawatts(HOUR_MINUTES)
        return self.in_megawatts(minutes) * Fraction(minutes, HOUR_MINUTES)


BY_WORD = {measure.lower(): measure for measure in Measure}

_AT_THE_END = re.compile(
    r"(?P<name>.*?\S)(?: ?[(\[] ?(?P<bracketed>[mk]wh?) ?[)\]]| (?P<plain>[mk]wh?))",
    re.IGNORECASE | re.DOTALL,
)
# Not that of a price, as in `€/MWh`, nor of a figure, as in `a plant of 500 kW`.
_IN_A_TITLE = re.compile(r"(?<![\w/])(?<![0-9/] )[mk]wh?\b", re.IGNORECASE)
# A day or a year in front of a measure is no figure, and an underscore parts words.
_NO_FIGURE = re.compile(r"\b(?:[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{1,4}|20[23][0-9](?:[0-9]{4})?)\b")


def measure_in(cell: str) -> Measure | None:
    """The measure that a cell is: `kW`, `[MWh]`."""
    return None if "/" in cell else BY_WORD.get(bare(cell))


def split_measure(header: str) -> tuple[str, Measure | None]:
    """`UP_A (kW)` is `UP_A` in kW."""
    if match := _AT_THE_END.fullmatch(header):
        return match["name"], BY_WORD[(match["bracketed"] or match["plain"]).lower()]
    return header, None


def measures_in_title(title: str) -> set[Measure]:
    words = _NO_FIGURE.sub("-", title.replace("_", " "))
    return {BY_WORD[word.lower()] for word in _IN_A_TITLE.findall(words)}
