"""Leaves out the rows of totals with which a spreadsheet's table often ends."""

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import ROW, shown, trim
from markets.common.tables.header import Header
from markets.common.tables.layout import DAY, PERIOD, Layout
from markets.common.tables.sheet import at
from markets.common.tables.spelling import is_total

_MOST_ROWS = 10
_LEFT_OUT = gettext_noop("The row of totals, “%(value)s”, was left out.")


def without_totals(
    cells: pl.DataFrame, header: Header, layout: Layout
) -> tuple[pl.DataFrame, list[Fault]]:
    notes: list[Fault] = []
    while len(notes) < _MOST_ROWS and (label := _label_of_total(cells, header, layout)):
        notes.insert(
            0, Fault("totals_left_out", _LEFT_OUT, {"value": shown(label)}, cells[ROW][-1])
        )
        cells = cells.head(-1)
    return cells, notes


def _label_of_total(cells: pl.DataFrame, header: Header, layout: Layout) -> str | None:
    """The first word of the last row, if it is one of totals."""
    if cells.height < 2:
        return None
    last = {name: trim(cell or "") for name, cell in cells.drop(ROW).row(-1, named=True).items()}
    column = next((name for name, cell in last.items() if cell[:1].isalpha()), None)
    if column is None or not is_total(last[column]):
        return None
    lacks_a_value = any(
        not last[at(place)] and not layout[name].may_be_empty
        for name, place in header.columns.items()
    )
    # An operator or a unit may be called TOTAL. Then it has other rows, or all that a row needs.
    is_alone = not (cells[column].head(-1) == cells[column][-1]).any()
    is_a_total = is_alone and (lacks_a_value or column in _naming_a_row(header, layout))
    return last[column] if is_a_total else None


def _naming_a_row(header: Header, layout: Layout) -> set[str]:
    """The columns of a series that say whose value a row holds, and for when."""
    if not layout.series:
        return set()
    named = [header.columns.get(name) for name in (layout.series.of or DAY, DAY, PERIOD)]
    return {at(place) for place in (*named, *header.helpers.values()) if place is not None}
