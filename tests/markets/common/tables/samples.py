"""A small table, what it means, and ways to send it."""

import zipfile
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any

import openpyxl
import pytest

from markets.common.faults import Refused
from markets.common.tables import (
    Column,
    Layout,
    Records,
    Table,
    Upload,
    code,
    integer,
    keyword,
    megawatts,
    read_table,
)

LAYOUT = Layout(
    (
        code("unit"),
        keyword("zone", ["NORD", "SUD"]),
        integer("period", 1, 100),
        megawatts("nomination_mw", blank=True),
    ),
    key=("unit", "period"),
    wide="nomination_mw",
)
HEADER = "unit,zone,period,nomination_mw\n"
CLEAN = HEADER + "007,NORD,1,12.5\n007,NORD,2,0\nCittà,SUD,1,-1234.567\nCittà,SUD,2,\n"
ITALIAN = CLEAN.replace(",", ";").replace(".", ",")
SHEET = [
    ["unit", "zone", "period", "nomination_mw"],
    ["007", "NORD", 1, 12.5],
    ["007", "NORD", 2, 0],
    ["Città", "SUD", 1, -1234.567],
    ["Città", "SUD", 2, None],
]
MEANING = [
    ("007", "NORD", 1, 12_500),
    ("007", "NORD", 2, 0),
    ("Città", "SUD", 1, -1_234_567),
    ("Città", "SUD", 2, None),
]

Sent = str | bytes | list[Any]


def read(sent: Sent, layout: Layout = LAYOUT, **options: Any) -> Table:
    if isinstance(sent, list):
        return read_table(Records(sent), layout, **options)
    content = sent.encode() if isinstance(sent, str) else sent
    return read_table(Upload("table", content), layout, **options)


def meaning(sent: Sent, layout: Layout = LAYOUT) -> list[tuple[Any, ...]]:
    return read(sent, layout).frame.drop("row").rows()


def refusal(sent: Sent, layout: Layout = LAYOUT, **options: Any) -> Refused:
    with pytest.raises(Refused) as caught:
        read(sent, layout, **options)
    return caught.value


def faults(sent: Sent, layout: Layout = LAYOUT) -> list[tuple[int | None, str | None, str]]:
    return [(fault.row, fault.column, fault.code) for fault in refusal(sent, layout).faults]


def one_column(column: Column, *cells: str) -> tuple[str, Layout]:
    rows = "".join(f"A;{cell}\n" for cell in cells)
    return f"unit;{column.name}\n{rows}", Layout((code("unit"), column))


def values(column: Column, *cells: str) -> list[Any]:
    return read(*one_column(column, *cells)).frame[column.into].to_list()


def workbook(rows: Iterable[Sequence[object]], **other_sheets: list[list[Any]]) -> bytes:
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, other_rows in other_sheets.items():
        sheet = book.create_sheet(name, 0)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in other_rows:
            sheet.append(row)
    output = BytesIO()
    book.save(output)
    return output.getvalue()


def zipped(files: dict[str, bytes]) -> bytes:
    output = BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def edited(content: bytes, old: bytes, new: bytes) -> bytes:
    """The workbook with a change to the XML of its first sheet."""
    parts, sheet = unzipped(content), "xl/worksheets/sheet1.xml"
    # openpyxl writes an empty element another way where lxml is installed.
    parts[sheet] = parts[sheet].replace(b"<v></v>", b"<v />")
    assert old in parts[sheet]
    return zipped(parts | {sheet: parts[sheet].replace(old, new, 1)})
