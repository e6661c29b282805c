"""Finds the header among a file's first rows, and tells which column is which."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.aliases import ALIASES
from markets.common.tables.cells import shown, trim, with_point
from markets.common.tables.columns import Column
from markets.common.tables.layout import PERIOD, Layout
from markets.common.tables.limits import MAX_COLUMNS
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.spelling import bare, nearest

ROWS_SEARCHED = 100
_LONGEST_HEADER = 100
_PERIOD_HEADER = re.compile(
    r"(?:p|q|h|qh|period|periodo|quarter|quarto|hour|ora)?[ _]?([0-9]{1,4})(?:[.,]0)?"
    r"(?:[ _]?[(\[]?mw[)\]]?)?",
    re.IGNORECASE,
)


@dataclass
class Header:
    """`columns` gives a place in the row to each name found, `periods` to each period column."""

    row: int | None
    cells: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    periods: dict[int, int] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)
    misspelt: set[str] = field(default_factory=set)
    missing: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @property
    def recognised(self) -> int:
        return len(self.columns) + len(self.misspelt) + bool(self.periods)

    @property
    def is_complete(self) -> bool:
        return not self.missing and self.recognised > 0

    def label(self, place: int) -> str:
        return shown(self.cells[place]) or f"#{place + 1}"

    def object_to(self, place: int, code: str, message: str, **facts: str | int) -> None:
        self.faults.append(Fault(code, message, facts, self.row, self.label(place)))


def find_header(rows: Iterable[tuple[int, Sequence[str]]], layout: Layout) -> Header:
    """The first row that names every required column, or else the one that comes closest."""
    best = None
    for row, cells in rows:
        header = match_header(row, cells, layout)
        if header.is_complete:
            return header
        if best is None or header.recognised > best.recognised:
            best = header
    return best or match_header(None, [], layout)


def match_header(row: int | None, cells: Sequence[str], layout: Layout) -> Header:
    header = Header(row, [trim(cell) for cell in cells[:MAX_COLUMNS]])
    spellings = _spellings(layout)
    for place, cell in enumerate(header.cells):
        if not cell:
            continue
        name = spellings.get(bare(cell[:_LONGEST_HEADER]))
        if name is None:
            header.unknown.append(place)
        elif name in header.columns:
            _object_to_repeat(header, place, header.columns[name])
        else:
            header.columns[name] = place
    if layout.wide and not {PERIOD, layout.wide} & header.columns.keys():
        _match_periods(header, layout[PERIOD])
        if row is not None:
            _find_garbled_periods(header)
    _find_misspelt(header, spellings)
    found = {*header.columns, *header.misspelt, *((PERIOD, layout.wide) if header.periods else ())}
    header.missing = [c.name for c in layout.columns if c.required and c.name not in found]
    for name in header.missing:
        message = gettext_noop("The column %(name)s is missing.")
        header.faults.append(Fault("missing_column", message, {"name": name}, row, name))
    return header


def _match_periods(header: Header, period: Column) -> None:
    others = []
    for place in header.unknown:
        match = _PERIOD_HEADER.fullmatch(with_point(header.cells[place]))
        if match is None:
            others.append(place)
            continue
        number = int(match[1])
        if number in header.periods:
            _object_to_repeat(header, place, header.periods[number])
        elif isinstance(period.kind, Number) and not period.kind.low <= number <= period.kind.high:
            message = gettext_noop("Periods are numbered from %(low)s to %(high)s.")
            header.object_to(
                place, "no_such_period", message, low=period.kind.low, high=period.kind.high
            )
        header.periods.setdefault(number, place)
    header.unknown = others


def _find_garbled_periods(header: Header) -> None:
    """A stranger in the very place of a missing period is that period, not a column to ignore."""
    taken = {*header.columns.values(), *header.periods.values(), -1}
    for period, place in header.periods.items():
        one_is_skipped = period - 1 not in header.periods and (
            period == 2 or period - 2 in header.periods
        )
        if one_is_skipped and place - 1 not in taken:
            message = gettext_noop("This column is unknown. Did you mean %(nearest)s?")
            header.object_to(place - 1, "misspelt_column", message, nearest=period - 1)


def _find_misspelt(header: Header, spellings: dict[str, str]) -> None:
    # One slip turns a very short name into any other.
    candidates = [spelling for spelling in spellings if len(spelling) > 2]
    others = []
    for place in header.unknown:
        word = bare(header.cells[place][:_LONGEST_HEADER])
        near = nearest(word, candidates, slips=1 if len(word) < 8 else 2)
        # Another table's column is no slip: `bsp` is not a misspelt `brp`.
        if near is None or word in _COMMON_HEADERS:
            others.append(place)
            continue
        header.misspelt.add(spellings[near])
        message = gettext_noop("This column is unknown. Did you mean %(nearest)s?")
        header.object_to(place, "misspelt_column", message, nearest=spellings[near])
    header.unknown = others


def _object_to_repeat(header: Header, place: int, first: int) -> None:
    message = gettext_noop("This column repeats the column %(other)s.")
    header.object_to(place, "duplicate_column", message, other=header.label(first))


@lru_cache(maxsize=128)
def _spellings(layout: Layout) -> dict[str, str]:
    """A column's own name beats a layout's alias, and that beats a common one."""
    spellings: dict[str, str] = {bare(column.name): column.name for column in layout.columns}
    for common in (False, True):
        for column in layout.columns:
            names = ALIASES.get(column.name, ()) if common else (column.name, *column.aliases)
            for name in names:
                for unit in _units(column):
                    spellings.setdefault(bare(name.removesuffix("_mw")) + unit, column.name)
    return spellings


def _units(column: Column) -> tuple[str, ...]:
    """What may follow the name, as in `Nomina (MW)` and `Prezzo [€/MWh]`."""
    if column.name.endswith("_mw"):
        return ("", "mw")
    if isinstance(column.kind, Number) and not isinstance(column.kind, Integer):
        return ("", "eur", "mwh", "eurmwh") if "price" in column.name else ("", "eur")
    return ("",)


_COMMON_HEADERS = {bare(name) for key, names in ALIASES.items() for name in (key, *names)} | {
    "note",
    "notes",
}
