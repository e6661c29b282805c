"""Cells as text: the one form that files, workbooks and records share before they are typed."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Integral

import polars as pl

from markets.common.faults import Fault, gettext_noop

# The column that holds, beside the cells, the row number that the sender sees.
ROW = "row"
# Beside the cells of a series that was spread over columns: the place of each in its row.
PLACE = "_place"

# The decimal mark of a number that arrived as a number, whatever the file's own mark is.
NATIVE_MARK = "\N{DECIMAL SEPARATOR KEY SYMBOL}"

# No text file holds a NUL, so it can flag the cells that have no text.
NO_TEXT = "\0"
ABSENT = NO_TEXT + "absent"
UNCOMPUTED = NO_TEXT + "formula"
NOT_SCALAR = NO_TEXT + "object"
ERROR_PREFIX = NO_TEXT + "error "

SHOWN_LENGTH = 60
_PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


class Unreadable(Exception):
    """A cell that isn't what its column takes. Its text is added as the fact `value`."""

    def __init__(self, code: str, message: str, **facts: str | int) -> None:
        self.code, self.message, self.facts = code, message, facts

    def fault(self, cell: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(self.code, self.message, {"value": shown(cell), **self.facts}, row, column)


def trim(cell: str) -> str:
    return cell.strip(_PADDING)


def is_empty(cells: pl.Expr) -> pl.Expr:
    return cells.str.strip_chars(_PADDING).fill_null("").is_in(["", ABSENT])


def with_point(cell: str) -> str:
    return cell.replace(NATIVE_MARK, ".")


def shown(cell: str) -> str:
    """A cell as a message may quote it: short, and safe to print and to store."""
    cell = with_point(trim(cell))
    start = "".join(char if char.isprintable() else "\ufffd" for char in cell[:SHOWN_LENGTH])
    return start + "…" if len(cell) > SHOWN_LENGTH else start


def require_text(cell: str) -> None:
    if cell == UNCOMPUTED:
        raise Unreadable(
            "formula_without_value",
            gettext_noop("This formula has no stored value. Recalculate the workbook and save it."),
        )
    if cell == NOT_SCALAR:
        raise Unreadable("not_a_value", gettext_noop("This is not a single number, text or date."))
    if cell.startswith(ERROR_PREFIX):
        raise Unreadable(
            "spreadsheet_error",
            gettext_noop("The cell holds the spreadsheet error %(value)s."),
            value=shown(cell.removeprefix(ERROR_PREFIX)),
        )


def cell_text(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Decimal):
        return str(value).replace(".", NATIVE_MARK)
    if isinstance(value, float):
        return str(value).removesuffix(".0").replace(".", NATIVE_MARK)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | Integral):
        # Decimal has no limit on the digits that it prints; int has.
        return str(Decimal(int(value)))
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value) if isinstance(value, timedelta) else NOT_SCALAR


def text_series(name: str, values: Sequence[object]) -> pl.Series:
    cells = [value if type(value) is str else cell_text(value) for value in values]
    try:
        return pl.Series(name, cells, pl.String)
    except (UnicodeError, TypeError):
        # JSON can carry half a surrogate pair, which is no character.
        mended = [
            NOT_SCALAR if cell and any("\ud800" <= char <= "\udfff" for char in cell) else cell
            for cell in cells
        ]
        return pl.Series(name, mended, pl.String)
