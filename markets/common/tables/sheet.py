"""A table's header and its cells as text, whatever it came from."""

from dataclasses import dataclass

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.header import Header

NO_ROWS = Fault("no_rows", gettext_noop("The table has no rows of data."))
EXTRA_CELLS = gettext_noop(
    "This row has more cells than the header has columns. A number or text that holds the"
    " separator needs quotes around it."
)


@dataclass(frozen=True)
class Sheet:
    """`cells` has `row`, and a column of text for each place in the row, named by `at`.

    Only text files are `escaped` against formulas. Only records are `strict`: a program wrote
    them, so they have a decimal point and no keys to ignore.
    """

    header: Header
    cells: pl.DataFrame
    escaped: bool = False
    strict: bool = False


def at(place: int) -> str:
    return f"_{place}"
