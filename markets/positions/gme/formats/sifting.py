"""Takes out of a table what an import leaves alone, before any of its cells is judged."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date

import polars as pl

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import Unreadable, shown, trim
from markets.common.tables.notation import Notation
from markets.common.tables.sheet import Sheet, at
from markets.common.tables.temporal import Day
from markets.positions.gme.formats.datasets import SUFFIXES

_ZONE_COLUMNS = ("zone", "from", "to")
_ZONE_HEADER = re.compile(f"([A-Z][A-Z_]{{1,3}}[A-Z])(?:{'|'.join(SUFFIXES)})")
_NAMES_LISTED = 20


class NothingLeft(Exception):
    """The table is sound as far as is known, and has no row that the import wants."""


@dataclass
class Sieve:
    """Leaves out other days, and unknown zones: they have come and gone since 2004."""

    zones: Collection[str]
    first_day: date = EARLIEST_DAY
    last_day: date = LATEST_DAY
    unknown_zones: set[str] = field(default_factory=set)

    def sift(self, sheet: Sheet) -> Sheet:
        if not sheet.header.is_complete or sheet.cells.is_empty():
            return sheet
        sheet = _without_rows(sheet, ["day"], self._is_other_day)
        sheet = _without_rows(sheet, _ZONE_COLUMNS, self._is_unknown_zone)
        if sheet.cells.is_empty():
            raise NothingLeft
        return self._without_unknown_columns(sheet)

    def notes(self) -> list[Fault]:
        names = sorted(self.unknown_zones)
        listed = ", ".join(names[:_NAMES_LISTED]) + "…" * (len(names) > _NAMES_LISTED)
        message = gettext_noop("Zones left out, as the registry doesn't have them: %(names)s.")
        return [Fault("unknown_zones", message, {"names": listed})] if names else []

    def _is_other_day(self, cell: str) -> bool:
        try:
            return not self.first_day <= Day().read(cell, Notation()) <= self.last_day
        except Unreadable:
            return False

    def _is_unknown_zone(self, cell: str) -> bool:
        code = cell.upper()
        is_unknown = code not in self.zones and bool(_ZONE_HEADER.fullmatch(code))
        if is_unknown:
            self.unknown_zones.add(code)
        return is_unknown

    def _without_unknown_columns(self, sheet: Sheet) -> Sheet:
        """Zones' codes are so alike that the reader takes `CALB` for a misspelt `CALA`."""
        header = sheet.header
        if not any(map(self._is_of_a_zone, header.columns)):
            return sheet
        slips = {
            fault.column: fault
            for fault in header.faults
            if fault.code == "misspelt_column" and self._is_of_a_zone(str(fault.facts["nearest"]))
        }
        faults, unknown = list(header.faults), list(header.unknown)
        for place, cell in enumerate(header.cells):
            slip = slips.get(shown(cell))
            named = _ZONE_HEADER.fullmatch(cell.upper() if slip else cell)
            if named and named[1] not in self.zones and (slip or place in unknown):
                self.unknown_zones.add(named[1])
                faults = [fault for fault in faults if fault is not slip]
                unknown = [other for other in unknown if other != place]
        return replace(sheet, header=replace(header, faults=faults, unknown=unknown))

    def _is_of_a_zone(self, column: str) -> bool:
        return any(column.removesuffix(suffix) in self.zones for suffix in SUFFIXES)


def _without_rows(sheet: Sheet, names: Iterable[str], is_unwanted: Callable[[str], bool]) -> Sheet:
    header, cells = sheet.header, sheet.cells
    for place in (header.columns[name] for name in names if name in header.columns):
        # A header that is repeated further down is the reader's to leave out.
        texts = set(sheet.cells[at(place)].drop_nulls().unique()) - {header.cells[place]}
        if unwanted := [text for text in texts if is_unwanted(trim(text))]:
            cells = cells.filter(~pl.col(at(place)).is_in(unwanted).fill_null(False))
    return replace(sheet, cells=cells)
