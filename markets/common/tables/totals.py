"""Leaves out the row of totals with which a spreadsheet's table often ends."""

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import ROW, shown, trim
from markets.common.tables.header import Header
from markets.common.tables.layout import DAY, PERIOD, Layout
from markets.common.tables.sheet import at
from markets.common.tables.spelling import is_total

_TOTALS_ROW = gettext_noop("The row of totals, “%(value)s”, was left out.")


def without_totals(
    cells: pl.DataFrame, header: Header, layout: Layout
) -> tuple[pl.DataFrame, list[Fault]]:
    if cells.height < 2:
        return cells, []
    last = {name: trim(cell or "") for name, cell in cells.drop(ROW).row(-1, named=True).items()}
    column, label = next(((name, cell) for name, cell in last.items() if cell), ("", ""))
    # An operator or a unit may be called TOTAL. Then it has other rows, or all that a row needs.
    if not is_total(label) or (cells[column].head(-1) == cells[column][-1]).any():
        return cells, []
    lacks_a_value = any(
        not last[at(place)] and not layout[name].may_be_empty
        for name, place in header.columns.items()
    )
    if not lacks_a_value and column not in _naming_a_row(header, layout):
        return cells, []
    note = Fault("totals_left_out", _TOTALS_ROW, {"value": shown(label)}, cells[ROW][-1])
    return cells.head(-1), [note]


def _naming_a_row(header: Header, layout: Layout) -> set[str]:
    """The columns of a series that say whose value a row holds, and for when."""
    if not layout.series:
        return set()
    named = [header.columns.get(name) for name in (layout.series.of or DAY, DAY, PERIOD)]
    return {at(place) for place in (*named, *header.helpers.values()) if place is not None}
