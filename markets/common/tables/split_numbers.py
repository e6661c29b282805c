"""Catches a bare decimal comma in a comma-separated row whose last cell is empty.

Under the header `unit,min_mw,bsp`, the row `A,12,5,` looks like one with a trailing separator.
"""

from functools import reduce
from operator import or_

import polars as pl

from markets.common.tables.cells import ROW
from markets.common.tables.header import Header
from markets.common.tables.layout import Layout
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.sheet import at


def mark_split_numbers(
    cells: pl.DataFrame, text: bytes, header: Header, layout: Layout
) -> pl.DataFrame:
    """Fills the spill-over cell of rows that are longer than others, and push digits into text."""
    kinds = {place: layout[name].kind for name, place in header.columns.items()}
    numbers = {place for place, kind in kinds.items() if isinstance(kind, Number)}
    numbers.update(header.spread)
    amounts = [place for place in numbers if not isinstance(kinds.get(place), Integer)]
    width = len(header.cells)
    texts = [at(place + 1) for place in amounts if place + 1 not in numbers and place + 1 < width]
    if not texts or (b",\n" not in text and b",\r" not in text and not text.endswith(b",")):
        return cells
    suspect = reduce(or_, (cells[name].str.contains("^-?[0-9]+$") for name in texts))
    if not suspect.any():
        return cells
    lines = pl.Series(text.split(b"\n")).cast(pl.String).gather(cells[ROW] - 1)
    lengths = lines.str.replace_all('"[^"]*"', "").str.count_matches(",", literal=True) + 1
    if not (lengths == width).any():
        return cells
    spilt = pl.when(suspect & (lengths > width)).then(pl.lit(",")).otherwise(at(width))
    return cells.with_columns(spilt.alias(at(width)))
