"""Finds the table in an XLSX workbook."""

import posixpath
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from io import BytesIO

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits
from markets.common.tables.cells import ROW, cell_text, shown, text_series
from markets.common.tables.containers import (
    DAMAGED,
    WORKBOOK_PART,
    open_zip,
    read_member,
    refusing_damage,
)
from markets.common.tables.header import Header
from markets.common.tables.headers import ROWS_SEARCHED, find_header
from markets.common.tables.layout import Layout
from markets.common.tables.sheet import NO_ROWS, Sheet, at
from markets.common.tables.survey import Survey, glance
from markets.common.tables.temporal import Instant

_RELATIONSHIPS_PART = "xl/_rels/workbook.xml.rels"
_SHEETS_FOLDER = "xl/worksheets/"


def sheet_names(content: bytes) -> list[str]:
    """Of the visible sheets."""
    with refusing_damage():
        archive = open_zip(content)
        return list(_visible_sheets(archive, _survey(archive, WORKBOOK_PART)))


def read_workbook(content: bytes, layout: Layout, limited: bool, only: str = "") -> Sheet:
    with refusing_damage():
        surveys = _survey_visible_sheets(open_zip(content), limited, only)
    sheets = {name: _sheet(rows, layout) for name, rows in _load(content, surveys)}
    tables = [name for name, sheet in sheets.items() if sheet.cells.height]
    if len(tables) > 1:
        message = gettext_noop("The sheets %(sheets)s each hold such a table. Keep only one.")
        raise Refused(Fault("several_sheets", message, {"sheets": ", ".join(map(shown, tables))}))
    if not sheets:
        raise Refused(NO_ROWS)
    if tables:
        return sheets[tables[0]]
    return max(sheets.values(), key=lambda sheet: sheet.header.recognised)


def _survey_visible_sheets(archive: zipfile.ZipFile, limited: bool, only: str) -> dict[str, Survey]:
    book = _survey(archive, WORKBOOK_PART)
    visible = _visible_sheets(archive, book)
    wanted = {only: visible[only]} if only else visible
    # The loader opens no sheet but those that it is asked for.
    unread = {part for part in visible.values() if part.startswith(_SHEETS_FOLDER)}
    parts = _xml_parts(archive, unread.difference(wanted.values()))
    least = {name: glance(xml) for name, xml in parts.items()}
    _check_extent([least[part] for part in wanted.values()], limited)

    uncomputed = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.named("calcPr"))
    surveys = {name: Survey(uncomputed).walk(xml) for name, xml in parts.items()}
    # The loader reserves room for as many strings as the file claims.
    claims = (each for survey in surveys.values() for each in survey.named("sst"))
    if any(int(each.get("uniqueCount", 0)) > limits.MAX_CELLS for each in claims):
        raise Refused(DAMAGED)
    sheets = {name: surveys[part] for name, part in wanted.items()}
    _check_extent([(sheet.rows, sheet.columns) for sheet in sheets.values()], limited)
    return sheets


def _xml_parts(archive: zipfile.ZipFile, unread: set[str]) -> dict[str, bytes]:
    parts = {}
    for member in archive.infolist():
        name = member.filename.lower().replace("\\", "/")
        if name in parts:
            raise Refused(DAMAGED)
        if name.endswith((".xml", ".rels")) and name not in unread:
            parts[name] = read_member(archive, member)
    return parts


def _check_extent(rows_and_columns: list[tuple[int, int]], limited: bool) -> None:
    if limited:
        limits.check_rows(sum(rows for rows, _ in rows_and_columns))
    # The loader fills the rectangle up to the farthest cell, so this limit holds for everyone.
    limits.check_cells(sum(rows * columns for rows, columns in rows_and_columns))


def _survey(archive: zipfile.ZipFile, part: str) -> Survey:
    return Survey().walk(read_member(archive, archive.getinfo(part)))


def _visible_sheets(archive: zipfile.ZipFile, book: Survey) -> dict[str, str]:
    """The part that holds each, in lower case."""
    links = _survey(archive, _RELATIONSHIPS_PART)
    paths = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"].removeprefix("xl/")))
        for link in links.named("Relationship")
    }
    return {
        sheet["name"]: paths[sheet["id"]].lstrip("/").lower()
        for sheet in book.named("sheet")
        if sheet.get("state", "visible") == "visible"
    }


def _load(content: bytes, surveys: dict[str, Survey]) -> Iterator[tuple[str, list[list[object]]]]:
    for name, survey in surveys.items():
        if not survey.rows:
            continue
        rows = _values(content, name)
        rows += [[] for _ in range(survey.rows - len(rows))]
        for row in rows:
            row += [""] * (survey.columns - len(row))
        with refusing_damage():
            for (row_number, column_number), flaw in survey.flawed.items():
                rows[row_number - 1][column_number - 1] = flaw
        yield name, rows


def _values(content: bytes, name: str) -> list[list[object]]:
    try:
        with refusing_damage(), CalamineWorkbook.from_filelike(BytesIO(content)) as workbook:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except BaseException as error:
        # A panic in the loader's Rust arrives as a class that can't be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise Refused(DAMAGED) from error
        raise
    return [list(row) for row in rows]


def _sheet(rows: list[list[object]], layout: Layout) -> Sheet:
    first_rows = (
        (number, [cell_text(value) or "" for value in row])
        for number, row in enumerate(rows[:ROWS_SEARCHED], 1)
    )
    header = find_header(first_rows, layout)
    if header.row is None or not header.is_complete:
        return Sheet(header, pl.DataFrame())
    body = rows[header.row :]
    _restore_midnights(body, header, layout)
    columns = [
        text_series(at(place), values).replace("", None)
        for place, values in enumerate(zip(*body, strict=False))
    ]
    numbers = pl.Series(ROW, range(header.row + 1, len(rows) + 1), pl.Int64)
    return Sheet(header, pl.DataFrame([numbers, *columns]))


def _restore_midnights(body: list[list[object]], header: Header, layout: Layout) -> None:
    """A spreadsheet can't tell 00:00 from no time at all."""
    for name, place in header.columns.items():
        if isinstance(layout[name].kind, Instant):
            for row in body:
                if type(value := row[place]) is date:
                    row[place] = datetime.combine(value, time.min)
