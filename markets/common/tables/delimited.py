"""Splits CSV, TSV and pasted cells."""

import csv
import re
from collections.abc import Iterator
from io import BytesIO, TextIOWrapper
from itertools import islice

import polars as pl

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits
from markets.common.tables.cells import ROW, trim
from markets.common.tables.encodings import to_utf8
from markets.common.tables.header import Header
from markets.common.tables.headers import ROWS_SEARCHED, find_header
from markets.common.tables.layout import Layout
from markets.common.tables.sheet import NO_ROWS, Sheet, at
from markets.common.tables.split_numbers import mark_split_numbers

# A header of one column fits them all. The comma comes last, as it may be a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t -!#-~])"?[\t;,| ]*[\r\n]', re.IGNORECASE)
_LINE_END = re.compile(rb"\r\n?|\n")
_CELLS_PER_BATCH = 500_000


def read_delimited(content: bytes, layout: Layout, limited: bool) -> Sheet:
    text = to_utf8(content)
    if not text or text.isspace():
        raise Refused(NO_ROWS)
    if b"\r" in text and text.count(b"\r") != text.count(b"\r\n"):
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    declared = _DECLARED_SEPARATOR.match(text)
    separators = declared[1].decode() if declared else _SEPARATORS
    separator, header = _best_separator(text, separators, layout)
    if header.row is None or not header.is_complete:
        return Sheet(header, pl.DataFrame())
    start = _start_of_line(text, header.row + 1)
    # One column more than the header, to see the cells that spill over.
    width = len(header.cells) + 1
    lines = text.count(b"\n", start) + (not text.endswith(b"\n"))
    if limited:
        limits.check_rows(lines)
        limits.check_cells(lines * width)
    cells = _split_regular(memoryview(text)[start:], separator, width, header.row + 1)
    if cells is None or cells.height != lines:
        cells = _split_any(text[start:], separator, width, header.row + 1)
    if separator == ",":
        cells = mark_split_numbers(cells, text, header, layout)
    return Sheet(header, cells, escaped=True)


def _best_separator(text: bytes, separators: str, layout: Layout) -> tuple[str, Header]:
    start = text[: limits.MAX_LINE_LENGTH]
    headers: dict[str, Header] = {}
    for each in sorted(separators, key=lambda each: each.encode() not in start):
        # One that isn't in the text gives a single column, which can't beat two.
        has_two = any(found.is_complete and found.recognised > 1 for found in headers.values())
        if each.encode() in start or not has_two:
            headers[each] = find_header(_first_rows(text, each), layout)
    best = max(filter(headers.__contains__, separators), key=lambda each: _fit(headers[each]))
    return best, headers[best]


def _fit(header: Header) -> tuple[bool, bool, int, int]:
    is_sure = header.is_complete and not header.is_provisional
    return is_sure, header.is_complete, header.recognised, len(header.cells)


def _start_of_line(text: bytes, number: int) -> int:
    end = next(islice(_LINE_END.finditer(text), number - 2, None), None)
    return end.end() if end else len(text)


def _first_rows(text: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its last line. A title's stray quote is forgiven."""
    lines = text[: limits.MAX_LINE_LENGTH].split(b"\n", ROWS_SEARCHED)[:ROWS_SEARCHED]
    decoded = [line.decode(errors="ignore") + "\n" for line in lines]
    for start in range(len(decoded)):
        # A header's cell may wrap over a few lines.
        reader = csv.reader(decoded[start:], delimiter=separator, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error:
            continue
        if any(cells):
            yield start + reader.line_num, cells


def _split_regular(
    body: memoryview, separator: str, width: int, first_row: int
) -> pl.DataFrame | None:
    """The fast way, for rows of one line each with quotes only around whole cells."""
    names = [at(place) for place in range(width)]
    source = b"".join([separator.join(names).encode(), b"\n", body])
    if b'"' in source and not _has_regular_quotes(source, separator):
        return None
    try:
        cells = pl.read_csv(source, separator=separator, infer_schema=False, raise_if_empty=False)
    except pl.exceptions.PolarsError:
        return None
    del source
    rows = pl.int_range(first_row, first_row + cells.height, dtype=pl.Int64, eager=True)
    # Joined one column at a time, so that the table is never held twice.
    columns = cells.get_columns()
    del cells
    for place in range(width):
        columns[place] = columns[place].rechunk()
    return pl.DataFrame([rows.alias(ROW), *columns])


def _has_regular_quotes(source: bytes, separator: str) -> bool:
    between = rf"\x{ord(separator):02x}"
    cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{between}]*)'
    whole = rf"\A{cell}(?:(?:{between}|\r?\n){cell})*\z"
    return bool(pl.Series([source]).cast(pl.String).str.contains(whole).item())


def _split_any(body: bytes, separator: str, width: int, first_row: int) -> pl.DataFrame:
    schema = {ROW: pl.Int64(), **{at(place): pl.String() for place in range(width)}}
    rows = _even_rows(body, separator, width, first_row)
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, _CELLS_PER_BATCH // width)):
        batches.append(pl.DataFrame(batch, schema=schema, orient="row"))
    return pl.concat(batches, rechunk=True)


def _even_rows(
    body: bytes, separator: str, width: int, first_row: int
) -> Iterator[list[int | str | None]]:
    """Rows of `width` cells after their number. The last cell holds all that spills over."""
    reader = csv.reader(
        _lines(body, separator), delimiter=separator, skipinitialspace=True, strict=True
    )
    row = first_row
    try:
        for cells in reader:
            spilt = "".join(map(trim, cells[width - 1 :]))
            kept = [cell or None for cell in cells[: width - 1]]
            yield [row, *kept, *[None] * (width - 1 - len(kept)), spilt or None]
            row = first_row + reader.line_num
    except csv.Error as error:
        message = gettext_noop("This row has a quote that isn't closed, or is far too long.")
        raise Refused(Fault("malformed_row", message, row=row)) from error


def _lines(body: bytes, separator: str) -> Iterator[str]:
    # The csv module forgives padding before a quoted cell, but not after it.
    between = re.escape(separator)
    padded = re.compile(rf'((?:^|{between}) *"(?:[^"]|"")*+") +(?={between}|\r?$)')
    stream = TextIOWrapper(BytesIO(body), encoding="utf-8", newline="\n")
    while line := stream.readline(limits.MAX_LINE_LENGTH):
        if len(line) == limits.MAX_LINE_LENGTH:
            raise csv.Error
        yield padded.sub(r"\1", line) if '" ' in line else line
