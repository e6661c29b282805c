"""Reads a table's powers in the measure that it names, and says how."""

from dataclasses import dataclass, field, replace

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import PLACE, ROW, is_empty, shown, trim
from markets.common.tables.columns import Column
from markets.common.tables.conversion import Converter
from markets.common.tables.findings import Findings
from markets.common.tables.header import Header, Helper
from markets.common.tables.headers import price_measures
from markets.common.tables.layout import Layout
from markets.common.tables.measures import HOUR_MINUTES, Measure, measure_in
from markets.common.tables.moments import mentions_utc
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.sheet import at
from markets.common.tables.spelling import bare

# Beside a row's cells: the measure that it names itself, and the minutes that it lasts.
MEASURE, SPAN = "_measure", "_span"

_TWO_MEASURES = gettext_noop("This is in %(measure)s, but the header says %(named)s.")
_WRONG_MEASURE = gettext_noop("This column can't be given in “%(value)s”.")
_ONLY_IN_TITLE = gettext_noop(
    "A title mentions %(measure)s. Name the measure of the values in the header, or in a row"
    " under it."
)
_NO_LENGTH = gettext_noop("A value in %(measure)s needs its period, and that period's minutes.")
_CONVERTED = gettext_noop("Values in %(measure)s were converted to %(own)s.")
_AS_ENERGY = gettext_noop(
    "Values in %(measure)s were read as the energy of %(minutes)s minutes, and converted to"
    " %(own)s."
)
_AS_POWER = gettext_noop(
    "Values in %(measure)s were read as the mean power of %(minutes)s minutes, and converted to"
    " %(own)s."
)
_UNNAMED = gettext_noop(
    "The table names no measure. Each value was read as the MWh of the time that it covers."
)


def take_measures(
    cells: pl.DataFrame, header: Header, layout: Layout, findings: Findings
) -> pl.DataFrame:
    """Takes off a first row that holds measures, which then count as named in the header."""
    first = {place: trim(cells[at(place)][0] or "") for place in header.places}
    columns = _number_columns(header, layout)
    is_of_measures = any(measure_in(first[place]) for place in columns) and not any(
        char.isdigit() for cell in first.values() for char in cell
    )
    is_of_dashes = set(first.values()) - {""} == {"-"}
    if not is_of_measures and not is_of_dashes:
        return cells
    header.utc_nearby |= mentions_utc(first.values())
    for place, column in columns.items():
        measure, named = measure_in(first[place]), header.measures.get(place)
        facts = {"value": shown(first[place]), "measure": str(measure), "named": str(named)}
        where = cells[ROW][0], header.label(place)
        if measure and measure in layout.measures_of(column):
            if header.measures.setdefault(place, measure) != measure:
                findings.add(Fault("two_measures", _TWO_MEASURES, facts, *where))
        elif bare(first[place]) not in (("",) if column.measure else price_measures(column)):
            findings.add(Fault("wrong_measure", _WRONG_MEASURE, facts, *where))
    return cells.slice(1)


def complete_measures(header: Header, layout: Layout, findings: Findings) -> None:
    """A measure that stands in the corner, or over some periods, holds for the whole series."""
    spread = header.spread
    valued = {place for place, column in _number_columns(header, layout).items() if column.measure}
    in_corner = [measure for place, measure in header.measures.items() if place not in valued]
    of_periods = {header.measures[place] for place in spread if place in header.measures}
    if len(of_periods) == 1 and not header.codes:
        in_corner += of_periods
    for place in (spread or valued) if in_corner else ():
        header.measures.setdefault(place, in_corner[0])

    if layout.series and valued and not header.measures and Helper.MEASURE not in header.helpers:
        alike = {Measure.MW, *([Measure.MWH] if layout.series.minutes == HOUR_MINUTES else [])}
        if any(column.is_in_wh for column in layout.columns):
            alike = {Measure.MWH}
        for measure in sorted(header.in_title - alike)[:1]:
            findings.add(
                Fault("measure_in_title", _ONLY_IN_TITLE, {"measure": measure}, header.row)
            )


@dataclass
class Measuring:
    header: Header
    converter: Converter
    notes: list[Fault] = field(default_factory=list)

    def convert(self, column: Column, rows: pl.DataFrame, cell: str) -> pl.Series:
        """In the column's own measure. `cell` names the text in `rows`, which may have a `SPAN`."""
        header, own = self.header, column.measure
        is_spread = column.name not in header.columns
        places = header.spread if is_spread else [header.columns[column.name]]
        labels = {place: header.label(place) for place in places} if is_spread else None
        source = rows.select(ROW, *([PLACE] if is_spread else []), cell=cell)
        named = {place: header.measures[place] for place in places if place in header.measures}
        if not own or (set(named.values()) <= {own} and not own.is_energy and MEASURE not in rows):
            return self.converter.convert(column, source, labels)

        if (
            column.is_in_wh
            and not named
            and MEASURE not in rows
            and self.converter.notation.grouped
        ):
            self.notes.append(Fault("measure_assumed", _UNNAMED))
        by_place = pl.col(PLACE) if is_spread else pl.lit(places[0])
        source = source.with_row_index().with_columns(
            named=by_place.replace_strict(
                list(named), list(map(str, named.values())), default=None, return_dtype=pl.String
            ),
            measure=rows[MEASURE] if MEASURE in rows else pl.lit(None, pl.String),
            minutes=rows.get_column(SPAN, default=HOUR_MINUTES),
        )
        at_odds = source.filter(pl.col("measure") != pl.col("named"))
        self._refuse(column, at_odds, "two_measures", _TWO_MEASURES)
        source = source.with_columns(measure=pl.coalesce("measure", "named", pl.lit(str(own))))
        is_energy = pl.col("measure").is_in([str(each) for each in Measure if each.is_energy])
        needs_length = ~is_energy if column.is_in_wh else is_energy
        source = source.with_columns(minutes=pl.when(needs_length).then("minutes").otherwise(0))

        values = pl.repeat(None, rows.height, dtype=pl.Int64, eager=True).alias(column.into)
        for (measure, minutes), part in source.group_by("measure", "minutes", maintain_order=True):
            if minutes is None:
                self._refuse_without_length(column, part)
            else:
                in_measure = self._in_measure(column, own, Measure(measure), minutes)
                values.scatter(part["index"], self.converter.convert(in_measure, part, labels))
        return values

    def _in_measure(self, column: Column, own: Measure, measure: Measure, minutes: int) -> Column:
        factor = (measure.in_megawatt_hours if column.is_in_wh else measure.in_megawatts)(minutes)
        facts: dict[str, str | int] = {"measure": str(measure), "own": str(own)}
        if measure.is_energy and not own.is_energy:
            note = Fault("measure_converted", _AS_ENERGY, facts | {"minutes": minutes})
        elif column.is_in_wh and not measure.is_energy:
            note = Fault("measure_converted", _AS_POWER, facts | {"minutes": minutes})
        else:
            note = Fault("measure_converted", _CONVERTED, facts)
        if measure != own and note not in self.notes:
            self.notes.append(note)
        assert isinstance(column.kind, Number)
        return replace(column, kind=replace(column.kind, factor=factor))

    def _refuse_without_length(self, column: Column, part: pl.DataFrame) -> None:
        """But for the rows whose time couldn't be read, which have their fault already."""
        filled = part.filter(~is_empty(pl.col("cell")))
        for rows in self.converter.failed.values():
            filled = filled.filter(~pl.col(ROW).is_in(rows.implode()))
        self._refuse(column, filled, "energy_without_length", _NO_LENGTH)

    def _refuse(self, column: Column, rows: pl.DataFrame, code: str, message: str) -> None:
        if rows.height:
            self.converter.fail(column.name, rows[ROW])
            once = rows.unique(ROW, keep="first", maintain_order=True)
            self.converter.findings.add_rows(once, code, message, column.name)


def _number_columns(header: Header, layout: Layout) -> dict[int, Column]:
    """The powers and prices, by place."""
    columns = {place: layout[name] for name, place in header.columns.items()}
    if layout.wide:
        columns |= dict.fromkeys(header.spread, layout[layout.wide])
    return {
        place: column
        for place, column in columns.items()
        if isinstance(column.kind, Number) and not isinstance(column.kind, Integer)
    }
