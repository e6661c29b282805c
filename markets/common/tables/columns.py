"""The columns from which a layout is declared."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypedDict, Unpack

from markets.common.quantities import MAX_KW, MAX_WH, MW_DECIMALS, MWH_DECIMALS
from markets.common.tables.kinds import Kind
from markets.common.tables.measures import BY_WORD, Measure
from markets.common.tables.numeric import LARGEST, Energy, Integer, Number
from markets.common.tables.temporal import Day, Instant
from markets.common.tables.words import Code, Flag, Keyword, Text


@dataclass(frozen=True)
class Column:
    """`name` is the header in a file, `into` the column in the frame that is read from it."""

    name: str
    into: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = True
    blank: bool = False

    @property
    def may_be_empty(self) -> bool:
        return self.blank or not self.required

    @property
    def is_in_wh(self) -> bool:
        """An energy that a series keeps as energy, where it keeps all else as a mean power."""
        return isinstance(self.kind, Energy)

    @property
    def measure(self) -> Measure | None:
        """That of a power or an energy, which its name ends in."""
        if self.is_in_wh:
            return Measure.MWH
        ending = self.name.rpartition("_")[2]
        is_in_kw = type(self.kind) is Number and self.kind.decimals == MW_DECIMALS
        return BY_WORD[ending] if is_in_kw and ending in ("mw", "mwh") else None

    @property
    def stem(self) -> str:
        """The name without its measure."""
        return self.name.rpartition("_")[0] if self.measure else self.name


class Options(TypedDict, total=False):
    aliases: tuple[str, ...]
    required: bool
    blank: bool


def code(
    name: str, upper: bool = False, max_length: int = 64, **options: Unpack[Options]
) -> Column:
    return Column(name, name, Code(upper, max_length), **options)


def text(name: str, max_length: int = 200, **options: Unpack[Options]) -> Column:
    return Column(name, name, Text(max_length), **options)


def keyword(
    name: str,
    choices: Iterable[str],
    synonyms: Mapping[str, str] | None = None,
    **options: Unpack[Options],
) -> Column:
    return Column(name, name, Keyword(choices, synonyms or {}), **options)


def integer(name: str, low: int, high: int, **options: Unpack[Options]) -> Column:
    return Column(name, name, Integer(0, low, high), **options)


def number(
    name: str,
    decimals: int,
    low: int | None = None,
    high: int | None = None,
    into: str | None = None,
    **options: Unpack[Options],
) -> Column:
    """An exact number, times ten to the `decimals`. `low` and `high` are scaled alike."""
    kind = Number(decimals, -LARGEST if low is None else low, LARGEST if high is None else high)
    return Column(name, into or name, kind, **options)


def megawatts(name: str, low: int = -MAX_KW, **options: Unpack[Options]) -> Column:
    """MW in the file, kW in the frame: `min_mw` is read into `min_kw`."""
    return number(name, MW_DECIMALS, low, MAX_KW, name.replace("_mw", "_kw"), **options)


def megawatt_hours(name: str, **options: Unpack[Options]) -> Column:
    """MWh in the file, Wh in the frame. A row that covers several periods is shared among them."""
    kind = Energy(MWH_DECIMALS, -MAX_WH, MAX_WH)
    return Column(name, name.replace("_mwh", "_wh"), kind, **options)


def day(name: str, **options: Unpack[Options]) -> Column:
    return Column(name, name, Day(), **options)


def instant(name: str, **options: Unpack[Options]) -> Column:
    return Column(name, name, Instant(), **options)


def flag(name: str, **options: Unpack[Options]) -> Column:
    return Column(name, name, Flag(), **options)
