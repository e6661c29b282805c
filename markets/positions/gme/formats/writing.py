"""Writes one dataset as GME does: the API's rows, `NewDataSet` XML, or a yearly workbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeAlias

import msgspec
import numpy as np

from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.common.tables import write_csv, write_xlsx
from markets.common.tables.containers import pack
from markets.common.tables.writer import write_workbook
from markets.common.xml import Element, element, write_xml
from markets.positions.gme.formats.datasets import (
    AUCTIONS,
    COEFFICIENT,
    LIMIT,
    LIMIT_BACK,
    LIMITS,
    PRICES,
    SHEETS,
    SUFFIXES,
    TRANSITS,
    VOLUMES,
    Dataset,
    Figures,
    Key,
    Measure,
    key_order,
    zone_order,
)
from markets.positions.gme.formats.files import ROOT
from markets.positions.gme.formats.layout import (
    DAY_HEADER,
    HOUR_HEADER,
    PERIOD_HEADER,
    XML_NAMES,
    ZONE_HEADERS,
)

Row: TypeAlias = list[str | int | Decimal | None]

# The end of an XML file's name, and the element of its records.
XML_FILES = {
    PRICES: ("Prezzi", "Prezzi"),
    VOLUMES: ("Quantita", "Quantita"),
    TRANSITS: ("Transiti", "MgpTransiti"),
    LIMITS: ("LimitiTransito", "LimitiTransito"),
}


@dataclass(frozen=True)
class Day:
    """One dataset of one session, to be written in periods of `minutes`."""

    day: date
    session: str
    dataset: Dataset
    minutes: int
    figures: Figures

    @property
    def stamp(self) -> str:
        return f"{self.day:%Y%m%d}"

    @property
    def keys(self) -> list[Key]:
        return sorted(self.figures, key=key_order)

    def hour(self, period: int) -> int:
        return (period - 1) * self.minutes // 60 + 1

    def by_periods(self, series: Integers) -> Integers:
        """Each period's mean, half rounded up. It is empty if one of its quarter-hours is."""
        width = self.minutes // QUARTER_MINUTES
        quarters = series.reshape(*series.shape[:-1], -1, width)
        is_empty = quarters == EMPTY
        sums = np.where(is_empty, 0, quarters).sum(axis=-1)
        return np.where(is_empty.any(axis=-1), EMPTY, (2 * sums + width) // (2 * width))

    def cells(self, series: Integers, measures: Sequence[Measure]) -> Iterator[tuple[int, Row]]:
        """For each period that has a figure, its number and one per line of the series."""
        for period, values in enumerate(self.by_periods(series).T.tolist(), 1):
            if values.count(EMPTY) < len(values):
                yield period, list(map(Measure.figure, measures, values))

    def across(self, zones: Sequence[str], places: Sequence[int]) -> Iterator[tuple[int, Row]]:
        """`cells`, with a figure per zone for each of these measures."""
        blank = empty_series(len(self.dataset.measures), period_count(self.day))
        by_zone = {key.zone: series for key, series in self.figures.items()}
        lines = [by_zone.get(zone, blank)[place] for place in places for zone in zones]
        measures = [self.dataset.measures[place] for place in places for _ in zones]
        return self.cells(np.array(lines), measures)


def fields_of(dataset: Dataset) -> list[str]:
    market = ["Market"] * (dataset.sessions == AUCTIONS)
    measures = [measure.field for measure in _api_measures(dataset)]
    return ["FlowDate", "Hour", "Period", *market, *dataset.keys, *measures]


def api_rows(day: Day) -> Iterator[Row]:
    """Under `fields_of` the dataset."""
    dataset = day.dataset
    market = [day.session] * (dataset.sessions == AUCTIONS)
    figures = _by_link(day.figures) if dataset is LIMITS else day.figures
    for key in sorted(figures, key=key_order):
        names = [*market, key.zone, key.detail][: len(market) + len(dataset.keys)]
        for period, cells in day.cells(figures[key], _api_measures(dataset)):
            number = 0 if day.minutes == 60 else period
            yield [day.stamp, day.hour(period), number, *names, *cells]


def as_json(dataset: Dataset, days: Iterable[Day]) -> bytes:
    """Every value is a string, as in GME's answers."""
    fields = fields_of(dataset)
    records = (
        msgspec.json.encode({name: _text(cell) for name, cell in zip(fields, row, strict=True)})
        for day in days
        for row in api_rows(day)
    )
    return b"[%s]" % b",".join(records)


def as_csv(dataset: Dataset, days: Iterable[Day]) -> bytes:
    header = [field.lower() for field in fields_of(dataset)]
    return write_csv(header, (row for day in days for row in api_rows(day)))


def as_workbook(dataset: Dataset, days: Sequence[Day]) -> bytes:
    """Prices and volumes have a sheet per measure. GME has no workbook for the others."""
    if dataset not in (PRICES, VOLUMES):
        return write_xlsx(fields_of(dataset), (row for day in days for row in api_rows(day)))
    zones = sorted({key.zone for day in days for key in day.figures}, key=zone_order)
    minutes = min(day.minutes for day in days)
    even = [Day(day.day, day.session, dataset, minutes, day.figures) for day in days]
    # GME's own are of MGP alone.
    sessions = ["Mercato"] * any(day.session != AUCTIONS[0] for day in days)
    periods = [PERIOD_HEADER] * (minutes < 60)
    header = [
        DAY_HEADER,
        HOUR_HEADER,
        *periods,
        *sessions,
        *(ZONE_HEADERS.get(z, z) for z in zones),
    ]

    def rows(place: int) -> Iterator[Row]:
        for day in even:
            for period, cells in day.across(zones, [place]):
                start = [int(day.stamp), day.hour(period), *[period] * len(periods)]
                yield [*start, *[day.session] * len(sessions), *cells]

    held = {sheet: SUFFIXES[suffix] for sheet, suffix in SHEETS.items()}
    return write_workbook(
        {sheet: (header, rows(place)) for sheet, (of, place) in held.items() if of is dataset}
    )


def as_xml(dataset: Dataset, days: Sequence[Day]) -> tuple[str, bytes]:
    """A day's file with its name or, for several days, a zip of them."""
    if dataset not in XML_FILES:
        message = gettext_noop("The totals of MSD and MB have no XML. Ask for another format.")
        raise Refused(Fault("unsupported_format", message, column="format"))
    files = map(_xml_file, days)
    if len(days) == 1:
        return next(files)
    name = f"{days[0].stamp}{days[-1].stamp}{days[0].session}{XML_FILES[dataset][0]}.zip"
    return name, pack(files)


def _api_measures(dataset: Dataset) -> Sequence[Measure]:
    return (LIMIT, LIMIT_BACK, COEFFICIENT) if dataset is LIMITS else dataset.measures


def _by_link(directions: Figures) -> Figures:
    links = {}
    for key, (limit_kw, coefficient) in directions.items():
        first, second = sorted((key.zone, key.detail))
        link = key._replace(zone=first, detail=second)
        if link not in links:
            links[link] = empty_series(3, len(limit_kw))
        links[link][int(link != key)] = limit_kw
        links[link][2] = np.maximum(links[link][2], coefficient)
    return links


def _xml_file(day: Day) -> tuple[str, bytes]:
    length = str(day.minutes) * (day.dataset is PRICES and day.minutes < 60)
    ending, tag = (name + length for name in XML_FILES[day.dataset])
    names, rows = _by_zones(day) if day.dataset in (PRICES, VOLUMES) else _by_directions(day)
    names = ["Data", "Mercato", "Ora", *["Periodo", "Granularity"] * (day.minutes < 60), *names]

    def record(period: int, cells: Row) -> Element:
        within_hour = [period, f"PT{day.minutes}"] * (day.minutes < 60)
        values = [day.stamp, day.session, day.hour(period), *within_hour, *cells]
        given = ((name, _text(value)) for name, value in zip(names, values, strict=True))
        return element(tag, (element(n, text.replace(".", ",")) for n, text in given if text))

    root = element(ROOT, _schema(tag, names), (record(*row) for row in rows))
    return f"{day.stamp}{day.session}{ending}.xml", write_xml(root)


def _by_zones(day: Day) -> tuple[list[str], Iterable[tuple[int, Row]]]:
    zones = [key.zone for key in day.keys]
    places = {suffix: place for suffix, (of, place) in SUFFIXES.items() if of is day.dataset}
    names = [zone + suffix for suffix in places for zone in zones]
    return names, day.across(zones, list(places.values()))


def _by_directions(day: Day) -> tuple[list[str], Iterable[tuple[int, Row]]]:
    measures = day.dataset.measures
    names = [XML_NAMES[name] for name in (*day.dataset.keys, *(m.field for m in measures))]
    return names, (
        (period, [key.zone, key.detail, *cells])
        for key in day.keys
        for period, cells in day.cells(day.figures[key], measures)
    )


def _schema(tag: str, names: Iterable[str]) -> Element:
    """GME's files describe themselves in their first child, which readers skip by its place."""
    fields = (element("xs:element", name=name, type="xs:string", minOccurs=0) for name in names)
    record = element("xs:element", element("xs:complexType", element("xs:all", fields)), name=tag)
    records = element("xs:choice", record, minOccurs=0, maxOccurs="unbounded")
    root = element("xs:element", element("xs:complexType", records), name=ROOT)
    return element("xs:schema", root, id=ROOT, **{"xmlns:xs": "http://www.w3.org/2001/XMLSchema"})


def _text(cell: object) -> str | None:
    return None if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
