"""Types a sheet's cells into the layout's own form: a row per period, with powers in kW."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import polars as pl

from markets.common.faults import Fault
from markets.common.tables.cells import PLACE, ROW, is_empty
from markets.common.tables.columns import Column, integer, keyword
from markets.common.tables.conversion import Converter
from markets.common.tables.header import Header, Helper
from markets.common.tables.layout import DAY, MINUTES, PERIOD, Layout
from markets.common.tables.measures import HOUR_MINUTES, Measure
from markets.common.tables.measuring import MEASURE, Measuring
from markets.common.tables.series_headers import LAST_HOUR
from markets.common.tables.shaping import unpivot
from markets.common.tables.sheet import at
from markets.common.tables.timing import END, HOUR, START, Timing


@dataclass
class LongForm:
    layout: Layout
    header: Header
    converter: Converter
    day: date | None
    limited: bool
    notes: list[Fault] = field(default_factory=list)
    # The layout's columns that the sheet gives, in one way or another.
    present: set[str] = field(default_factory=set)
    lengths_implied: bool = False

    def of(self, cells: pl.DataFrame, spread: pl.DataFrame | None) -> pl.DataFrame:
        """`spread` is what `spread_cells` gave."""
        layout, header = self.layout, self.header
        self.present = set(header.columns)
        of_series = layout.series and Timing(
            layout, layout.series, header, self.converter, self.day
        )
        timing = of_series if of_series and of_series.is_needed else None
        rows = self._rows(cells)
        # The rows of a turned table have their times before they are taken apart.
        if spread is not None and not header.codes:
            rows = self._with_periods(_gathered(rows, spread))
        if timing:
            rows = timing.place(rows)
        if header.times and layout.wide and not layout[layout.wide].may_be_empty:
            rows = rows.filter(~is_empty(pl.col("cell")))
        if spread is not None and header.codes:
            placed = spread.filter(pl.col(ROW).is_in(rows[ROW].implode()))
            rows = self._with_codes(_gathered(rows, placed))
        rows = self._with_powers(rows)
        if timing:
            rows = timing.to_periods(rows, self.limited)
            self._take_note(timing, rows)
        # Only people's files have thousands marks, and a program's records leave no such doubt.
        if of_series and self.converter.notation.grouped and PERIOD in rows:
            self.notes += of_series.doubts(rows)
        absent = [column for column in layout.columns if column.into not in rows]
        rows = rows.with_columns(pl.lit(None, each.kind.dtype).alias(each.into) for each in absent)
        return rows.select(*(column.into for column in layout.columns), ROW)

    def _rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Powers and clock times stay text, since other cells tell what they mean."""
        header, columns = self.header, [cells[ROW]]

        def typed(column: Column, place: int) -> pl.Series:
            source = pl.DataFrame({ROW: cells[ROW], "cell": cells[at(place)]})
            return self.converter.convert(column, source)

        for column in self.layout.columns:
            if (place := header.columns.get(column.name)) is not None:
                columns.append(cells[at(place)] if column.measure else typed(column, place))
        for helper, place in header.helpers.items():
            if helper in (Helper.START, Helper.END):
                columns.append(cells[at(place)].alias(START if helper is Helper.START else END))
            else:
                columns.append(typed(self._helper_column(helper), place))
        if Helper.HOUR in self.converter.failed:
            self.converter.fail(PERIOD, self.converter.failed[Helper.HOUR])
        return pl.DataFrame(columns)

    def _helper_column(self, helper: Helper) -> Column:
        if helper is Helper.MEASURE:
            return replace(keyword(helper.value, Measure, blank=True), into=MEASURE)
        if helper is Helper.MINUTES:
            return integer(MINUTES, 1, LAST_HOUR * HOUR_MINUTES, blank=True)
        # Beside the number of a period, an hour only repeats it, and may count from 0.
        is_alone = PERIOD not in self.header.columns and not self.header.periods
        blank = not is_alone or self.layout[PERIOD].may_be_empty
        return replace(integer(helper.value, int(is_alone), LAST_HOUR, blank=blank), into=HOUR)

    def _with_periods(self, rows: pl.DataFrame) -> pl.DataFrame:
        self.present.add(PERIOD)
        if self.header.times:
            return rows.with_columns(_by_place(self.header.times, pl.String()).alias(START))
        numbers = {place: period for period, place in self.header.periods.items()}
        return rows.with_columns(_by_place(numbers, pl.Int64()).alias(PERIOD))

    def _with_codes(self, rows: pl.DataFrame) -> pl.DataFrame:
        header = self.header
        column = self.layout[self.layout.turned_by]
        heads = pl.DataFrame({PLACE: list(header.codes), "cell": list(header.codes.values())})
        heads = heads.with_columns(pl.lit(header.row or 0, pl.Int64).alias(ROW))
        labels = {place: header.label(place) for place in header.codes}
        codes = self.converter.convert(column, heads, labels)
        self.present.add(column.name)
        by_place = dict(zip(header.codes, codes, strict=True))
        return rows.with_columns(_by_place(by_place, codes.dtype).alias(column.into)).drop_nulls(
            column.into
        )

    def _with_powers(self, rows: pl.DataFrame) -> pl.DataFrame:
        header, measuring = self.header, Measuring(self.header, self.converter)
        texts = {
            column: at(header.columns[column.name])
            for column in self.layout.columns
            if column.measure and column.name in header.columns
        }
        if header.spread and self.layout.wide:
            texts[self.layout[self.layout.wide]] = "cell"
            self.present.add(self.layout.wide)
        powers = [measuring.convert(column, rows, text) for column, text in texts.items()]
        self.notes += measuring.notes
        return rows.with_columns(powers).drop(*texts.values())

    def _take_note(self, timing: Timing, rows: pl.DataFrame) -> None:
        self.notes[:0] = timing.notes
        self.lengths_implied = MINUTES not in self.header.columns and bool(rows[MINUTES].count())
        self.present |= {
            n for n in (DAY, MINUTES, PERIOD) if self.layout.has(n) and rows[n].count()
        }


def spread_cells(cells: pl.DataFrame, header: Header, layout: Layout) -> pl.DataFrame | None:
    """An empty cell of a turned table is no row. Under a time it keeps the order of the others."""
    if not header.spread or not layout.wide:
        return None
    keeps_empty = bool(header.times) or (layout[layout.wide].may_be_empty and not header.codes)
    return unpivot(cells, header, keeps_empty)


def _gathered(rows: pl.DataFrame, spread: pl.DataFrame) -> pl.DataFrame:
    """Each value of the spread series, beside the other cells of its row."""
    return rows[rows[ROW].search_sorted(spread[ROW])].with_columns(spread[PLACE], spread["cell"])


def _by_place(values: Mapping[int, object], dtype: pl.DataType) -> pl.Expr:
    by_place = [values.get(place) for place in range(max(values) + 1)]
    return pl.lit(pl.Series(by_place, dtype=dtype)).gather(pl.col(PLACE))
