"""Finds the header among a file's first rows, and tells which column is which."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from markets.common.faults import gettext_noop
from markets.common.tables.aliases import ALIASES, COMMON_HEADERS
from markets.common.tables.cells import trim
from markets.common.tables.columns import Column
from markets.common.tables.header import Header, Helper
from markets.common.tables.layout import DAY, PERIOD, Layout
from markets.common.tables.limits import MAX_COLUMNS
from markets.common.tables.measures import Measure, measures_in_title, split_measure
from markets.common.tables.moments import mentions_utc
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.series_headers import match_series, may_be_turned, turn
from markets.common.tables.spelling import LONGEST_HEADER, bare, nearest

ROWS_SEARCHED = 100


class Meaning(NamedTuple):
    name: str
    measure: Measure | None = None


def find_header(rows: Iterable[tuple[int, Sequence[str]]], layout: Layout) -> Header:
    """The first row that names every required column, or else the one that comes closest."""
    best: Header | None = None
    above: set[Measure] = set()
    utc_above = False
    for row, cells in rows:
        # A row of numbers names no column, and a turned table has long ones.
        if best and not any(trim(cell)[:1].isalpha() for cell in cells):
            continue
        header = match_header(row, cells, layout)
        header.in_title, header.utc_nearby = above, utc_above
        if header.is_complete and not header.is_provisional:
            return header
        if best is None or _closeness(header) > _closeness(best):
            best = header
        above = above | measures_in_title("\n".join(header.cells))
        utc_above = utc_above or mentions_utc(header.cells)
    return best or match_header(None, [], layout)


def match_header(row: int | None, cells: Sequence[str], layout: Layout) -> Header:
    header = Header(row, [trim(cell) for cell in cells[:MAX_COLUMNS]])
    spellings = _spellings(layout)
    for place, cell in enumerate(header.cells):
        if not cell:
            continue
        meaning = spellings.get(bare(cell[:LONGEST_HEADER]))
        if meaning is None:
            header.unknown.append(place)
        elif meaning.name in header.columns:
            header.object_to_repeat(place, header.columns[meaning.name])
        else:
            header.columns[meaning.name] = place
            if meaning.measure:
                header.measures[place] = meaning.measure
    if layout.series or layout.wide:
        _match_measure_in_corner(header, layout, spellings)
        match_series(header, layout)
    _find_misspelt(header, layout, spellings)
    if may_be_turned(header, layout):
        turn(header, layout)
    _find_missing(header, layout)
    return header


def price_measures(column: Column) -> tuple[str, ...]:
    """What may follow the name of a number that is no power, as in `Prezzo [€/MWh]`."""
    if isinstance(column.kind, Number) and not isinstance(column.kind, Integer):
        return ("", "eur", "mwh", "eurmwh") if "price" in column.name else ("", "eur")
    return ("",)


def _closeness(header: Header) -> tuple[bool, int, int]:
    return header.is_complete, header.recognised, len(header.codes)


def _match_measure_in_corner(header: Header, layout: Layout, spellings: dict[str, Meaning]) -> None:
    """`Unità (kW)` or `Periodo (kW)`, over the first column of a series that is spread out."""
    if not header.unknown or not layout.series:
        return
    place = header.unknown[0]
    label, measure = split_measure(header.cells[place][:LONGEST_HEADER])
    name, _ = spellings.get(bare(label), Meaning(""))
    if measure and name in (layout.series.of, PERIOD) and name not in header.columns:
        header.columns[name], header.measures[place] = header.unknown.pop(0), measure


def _find_missing(header: Header, layout: Layout) -> None:
    found = {*header.columns, *header.misspelt}
    if header.spread and layout.wide:
        found.add(layout.wide)
    if header.codes:
        found.add(layout.turned_by)
    by_clock = header.times or header.helpers.keys() & {Helper.START, Helper.END, Helper.DATE}
    if by_clock or header.periods or Helper.HOUR in header.helpers:
        found.add(PERIOD)
    if by_clock:
        found.add(DAY)
    # A row of numbers looks like the periods of a wide table too.
    header.is_provisional |= not header.columns
    missing = [c.name for c in layout.columns if c.required and c.name not in found]
    # The column of days may hold the time of day too.
    if layout.series and missing == [PERIOD] and DAY in header.columns:
        header.is_provisional = True
        return
    for name in missing:
        header.lacks(name)


def _find_misspelt(header: Header, layout: Layout, spellings: dict[str, Meaning]) -> None:
    # One slip turns a very short name into any other.
    candidates = [spelling for spelling in spellings if len(spelling) > 2]
    may_head_units = may_be_turned(header, layout)
    others = []
    for place in header.unknown:
        cell = header.cells[place][:LONGEST_HEADER]
        word = bare(cell)
        near = nearest(word, candidates, slips=1 if len(word) < 8 else 2)
        # Another table's column is no slip: `bsp` is not a misspelt `brp`. Nor is the unit `UNIT1`.
        if near is None or word in COMMON_HEADERS or (may_head_units and not word.isalpha()):
            others.append(place)
            continue
        header.misspelt.add(spellings[near].name)
        message = gettext_noop("This column is unknown. Did you mean %(nearest)s?")
        header.object_to(place, "misspelt_column", message, nearest=spellings[near].name)
    header.unknown = others


@lru_cache(maxsize=128)
def _spellings(layout: Layout) -> dict[str, Meaning]:
    """A column's own name beats a layout's alias, and that beats a common one."""
    spellings = {bare(each.name): Meaning(each.name, each.measure) for each in layout.columns}
    for common in (False, True):
        for column in layout.columns:
            names = ALIASES.get(column.name, ()) if common else (column.stem, *column.aliases)
            endings: dict[str, Measure | None] = dict.fromkeys(price_measures(column))
            if column.measure:
                endings = {"": None} | {each.lower(): each for each in layout.measures_of(column)}
            for name in names:
                for ending, measure in endings.items():
                    stem = bare(name.removesuffix("_mw"))
                    spellings.setdefault(stem + ending, Meaning(column.name, measure))
    return spellings
