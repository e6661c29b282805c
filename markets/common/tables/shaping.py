"""Brings a sheet to the long form: the layout's columns as text, in the rows that hold data."""

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import ABSENT, PLACE, ROW, is_empty, trim
from markets.common.tables.findings import Findings
from markets.common.tables.header import Header
from markets.common.tables.sheet import EXTRA_CELLS, Sheet, at
from markets.common.tables.spelling import is_total

_TOTALS = gettext_noop("The column of totals, “%(value)s”, was left out.")


def data_rows(sheet: Sheet, findings: Findings) -> pl.DataFrame:
    """Leaves out empty rows and repeats of the header, and objects to rows that spill over."""
    header, cells = sheet.header, sheet.cells
    places = header.places
    # Testing one column first spares a clean file the test of all the others.
    first = pl.col(at(places[0]))
    is_doubtful = is_empty(first) | (first == header.cells[places[0]])
    doubtful = cells.lazy().filter(is_doubtful).collect()
    if doubtful.height:
        empty = pl.all_horizontal(is_empty(pl.exclude(ROW)))
        repeat = pl.all_horizontal(pl.col(at(place)) == header.cells[place] for place in places)
        cells = _without(cells, doubtful.filter(empty if sheet.strict else empty | repeat))

    named = max(place for place, cell in enumerate(header.cells) if trim(cell)) + 1
    beyond = [at(place) for place in range(named, cells.width - 1)]
    filled = [name for name in beyond if name in cells and cells[name].count()]
    if filled:
        spilt = cells.filter(~pl.all_horizontal(is_empty(pl.col(filled))))
        message = (
            EXTRA_CELLS
            if sheet.escaped
            else gettext_noop("This row has a value to the right of the last header.")
        )
        findings.add_rows(spilt, "extra_cells", message)
        cells = _without(cells, spilt)
    return cells


def ignored_columns(sheet: Sheet) -> list[Fault]:
    header = sheet.header
    unnamed = [
        place
        for place, cell in enumerate(header.cells)
        if not cell and at(place) in sheet.cells and sheet.cells[at(place)].count()
    ]
    names = [header.label(place) for place in (*header.unknown, *unnamed)]
    totals = [name for name in names if is_total(name)]
    notes = [Fault("totals_left_out", _TOTALS, {"value": name}, header.row) for name in totals[:20]]
    if others := [name for name in names if name not in totals]:
        message = gettext_noop("These columns were ignored: %(names)s.")
        listed = ", ".join(others[:20]) + ("…" if len(others) > 20 else "")
        notes.append(Fault("ignored_columns", message, {"names": listed}, header.row))
    return notes


def unpivot(cells: pl.DataFrame, header: Header, keep_empty: bool) -> pl.DataFrame:
    """`row`, `PLACE` and `cell` for each value of a series that is spread out, row by row."""
    places = header.spread
    stacked = pl.concat([cells[at(place)] for place in places], rechunk=True)
    index = pl.int_range(len(stacked), dtype=pl.Int64)
    item, column = index // len(places), index % len(places)
    long = pl.select(
        pl.lit(cells[ROW]).gather(item).alias(ROW),
        pl.lit(pl.Series(places, dtype=pl.Int16)).gather(column).alias(PLACE),
        pl.lit(stacked).gather(column * cells.height + item).alias("cell"),
    )
    cell = pl.col("cell")
    return long.filter(cell.ne_missing(ABSENT) if keep_empty else ~is_empty(cell))


def _without(cells: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    return cells.filter(~pl.col(ROW).is_in(rows[ROW].implode()))
