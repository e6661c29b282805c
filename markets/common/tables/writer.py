"""Writes tables that read the same under every locale."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, StringIO, TextIOWrapper
from itertools import chain, groupby, islice
from types import NoneType
from typing import IO, Any

import xlsxwriter

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.formulas import escape

_ROWS_AT_ONCE = 500
_QUOTED_BY_CSV = ',"\n'
# An Italian spreadsheet splits at a bare `;`, and a formula could start after it.
_SPLITS_ELSEWHERE = ";\t\r"
_XLSX_ROWS = 1_048_576
_XLSX_DIGITS = 15
_TOO_LONG_FOR_XLSX = Fault(
    "too_many_rows",
    gettext_noop("An XLSX sheet holds no more than %(limit)s rows. Ask for CSV."),
    {"limit": _XLSX_ROWS},
)


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, with commas between cells and a decimal point."""
    output = StringIO()
    _write_lines(output, header, rows)
    return output.getvalue().encode()


def save_csv(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As `write_csv`, holding a few hundred rows at a time."""
    output = TextIOWrapper(file, "utf-8", newline="")
    try:
        _write_lines(output, header, rows)
    finally:
        output.detach()


def _write_lines(output: IO[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    plain = csv.writer(output, lineterminator="\n")
    quoted = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for block in _blocks(chain([header], rows)):
        columns = [_cells(column) for column in zip(*block, strict=True)]
        lines: Iterable[Sequence[str]] = (
            zip(*columns, strict=True) if columns else [()] * len(block)
        )
        text = "".join(map("".join, columns))
        if len(columns) > 1 and not _has_any(text, _SPLITS_ELSEWHERE + _QUOTED_BY_CSV):
            output.write("\n".join(map(",".join, lines)) + "\n")
            continue
        for cells in lines:
            (quoted if _has_any("".join(cells), _SPLITS_ELSEWHERE) else plain).writerow(cells)


def _blocks(rows: Iterable[Sequence[object]]) -> Iterator[list[Sequence[object]]]:
    """Each has rows of one length."""
    for _, alike in groupby(rows, len):
        while block := list(islice(alike, _ROWS_AT_ONCE)):
            yield block


def _cells(column: Sequence[Any]) -> Sequence[str]:
    """A column of one type takes a fraction of the time that its cells would, one by one."""
    types = set(map(type, column))
    if types <= {str, date, NoneType}:
        # Codes and days repeat.
        texts = {value: _cell(value) for value in set(column)}
        return list(map(texts.__getitem__, column))
    if types <= {int, Decimal, NoneType}:
        cells = ["" if value is None else str(value) for value in column]
        if "E" not in "".join(cells).upper():
            return cells
    return list(map(_cell, column))


def _cell(value: object) -> str:
    return escape(value) if isinstance(value, str) else _text(value)


def _has_any(text: str, characters: str) -> bool:
    return any(character in text for character in characters)


def write_xlsx(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return write_workbook({"Sheet1": (header, rows)})


def save_xlsx(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As `write_xlsx`, holding one row at a time."""
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as workbook:
        _add_sheet(workbook, "Sheet1", header, rows)


def write_workbook(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    """Takes the header and the rows of each sheet, by its name."""
    output = BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        for name, (header, rows) in sheets.items():
            _add_sheet(workbook, name, header, rows)
    return output.getvalue()


def _add_sheet(
    workbook: xlsxwriter.Workbook,
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    sheet = workbook.add_worksheet(title)
    bold = workbook.add_format({"bold": True})
    iso_day = workbook.add_format({"num_format": "yyyy-mm-dd"})
    sheet.freeze_panes(1, 0)
    for place, name in enumerate(header):
        sheet.set_column(place, place, max(12, len(name) + 2))
        sheet.write_string(0, place, name, bold)
    for line, row in enumerate(rows, 1):
        if line >= _XLSX_ROWS:
            raise Refused(_TOO_LONG_FOR_XLSX)
        for place, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(line, place, value)
            elif isinstance(value, int | Decimal) and _fits_a_float(value):
                sheet.write_number(line, place, float(value))
            # An instant stays text, since a spreadsheet's times have no offset.
            elif isinstance(value, date) and not isinstance(value, datetime):
                sheet.write_datetime(line, place, value, iso_day)
            elif text := _text(value):
                sheet.write_string(line, place, text)


def _fits_a_float(value: int | Decimal) -> bool:
    return len(Decimal(value).normalize().as_tuple().digits) <= _XLSX_DIGITS


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else str(value)
