"""One layout for all of GME's tables of results. The columns that a file has tell its dataset."""

from functools import lru_cache

from markets.common.tables import Column, Layout, code, day, integer, keyword
from markets.common.tables.notation import Notation
from markets.common.tables.numeric import Number
from markets.positions.gme.formats.datasets import (
    DATASETS,
    GRANULARITIES,
    LIMIT,
    LIMIT_BACK,
    SESSIONS,
    SUFFIXES,
    TOTAL,
    Measure,
)

DAY_HEADER, HOUR_HEADER, PERIOD_HEADER = "Data/Date\n(YYYYMMDD)", "Ora\n/Hour", "Periodo\n/Period"
ZONE_HEADERS = {"PUN": "PUN INDEX GME", TOTAL: "Totale Italia\n/Total Italy"}
XML_NAMES = {
    "From": "Da",
    "To": "A",
    "Transit": "TransitoMWh",
    LIMIT.field: "Limite",
    "Coefficient": "Coefficiente",
}
_LARGEST = {"MW": 1_000_000, "€/MWh": 100_000, "": 1000}


class Figure(Number):
    """GME's API writes an empty value as the word `null`."""

    def read(self, cell: str, notation: Notation) -> int | None:  # type: ignore[override]
        return None if cell.lower() == "null" else super().read(cell, notation)


def figure(name: str, measure: Measure, *aliases: str) -> Column:
    high = _LARGEST[measure.unit] * 10**measure.decimals
    return Column(name, name, Figure(measure.decimals, -high, high), aliases, required=False)


def _in_xml(field: str) -> tuple[str, ...]:
    return (XML_NAMES[field],) if field in XML_NAMES else ()


_MEASURES = dict.fromkeys([*(m for each in DATASETS.values() for m in each.measures), LIMIT_BACK])

# With a row per zone or link.
LONG = Layout(
    (
        day("day", aliases=("FlowDate", DAY_HEADER)),
        keyword("session", SESSIONS, required=False),
        integer("hour", 1, 25, aliases=("Ora", HOUR_HEADER), required=False),
        integer("period", 0, 100, aliases=(PERIOD_HEADER,), required=False),
        keyword("granularity", GRANULARITIES, required=False),
        *(
            code(name.lower(), upper=True, max_length=16, aliases=_in_xml(name), required=False)
            for name in ("Zone", "From", "To", "ServiceType")
        ),
        *(figure(each.column, each, *_in_xml(each.field)) for each in _MEASURES),
    )
)


@lru_cache(maxsize=16)
def layout_with(zones: frozenset[str], suffix_of_sheet: str = "") -> Layout:
    """Also with columns for these zones. In a workbook's sheet, the bare codes take its suffix."""
    wide = []
    for zone in sorted(zones):
        headers = (ZONE_HEADERS[zone],) if zone in ZONE_HEADERS else ()
        for suffix, (dataset, place) in SUFFIXES.items():
            if suffix == suffix_of_sheet:
                wide.append(figure(zone + suffix, dataset.measures[place], zone, *headers))
            elif not suffix_of_sheet:
                wide.append(figure(zone + suffix, dataset.measures[place]))
    return Layout((*wide, *LONG.columns))
