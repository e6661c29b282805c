"""Requests that are each past one stated limit, most of them as large as the others allow."""

import gzip
import zipfile
from collections.abc import Callable
from io import BytesIO
from typing import NamedTuple

from markets.common.pipe.reading import MAX_ITEMS
from markets.common.tables import limits, write_xlsx
from markets.common.tables.containers import pack
from markets.common.xml import reader as xml
from tests.market import DAY

CSV, JSON, XML, ZIP = "text/csv", "application/json", "application/xml", "application/zip"
FORM = "multipart/form-data; boundary=edge"
MARGINS = f"/api/v1/margins/?day={DAY}"
SCHEDULES, PIPE = "/api/v1/entsoe/schedules/", "/api/v1/pipe/files/"
HEADER = "unit,period,nomination_mw,note\n"
ROWS = limits.MAX_ROWS + 1
# Leaves room for what surrounds the bulk of a file.
NEARLY_FULL = limits.MAX_BYTES - limits.MEGABYTE
DEEP = b"<a>" * limits.MAX_XML_DEPTH + b"</a>" * limits.MAX_XML_DEPTH
DOCTYPE = b'<!DOCTYPE a [<!ENTITY e "ha"><!ENTITY f "&e;&e;&e;&e;">]>'


class Case(NamedTuple):
    name: str
    content_type: str
    body: Callable[[], bytes]
    # What the answer must say.
    refusal: str
    path: str = f"/api/v1/nominations/?day={DAY}"


def _filled(piece: bytes, size: int = NEARLY_FULL) -> bytes:
    return piece * (size // len(piece))


def _too_large(extra: int = 1) -> bytes:
    return HEADER.encode().ljust(limits.MAX_BYTES + extra, b"x")


def _form(content: bytes) -> bytes:
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    return head + content + b"\r\n--edge--\r\n"


def _rows(encoding: str = "utf-8", ending: str = "\n", first_note: str = "") -> bytes:
    length = NEARLY_FULL // ROWS // (2 if encoding == "utf-16" else 1)
    row = "A_GAS,1,12.5,".ljust(length - 1, "x") + ending
    head = f"{HEADER}A_GAS,1,1,{first_note}\n".encode(encoding)
    return head + row.encode(encoding.replace("16", "16-le")) * (ROWS - 1)


def _wide(values: int) -> bytes:
    header = "unit," + ",".join(map(str, range(1, 101))) + "\n"
    return header.encode() + (b"A_GAS" + b",1.5" * 100 + b"\n") * (values // 100 + 1)


def _whole_days() -> bytes:
    return b"unit,period,min_mw,max_mw\n" + b"".join(b"U%d,,-5,0\n" % n for n in range(200_000))


def _many_files() -> bytes:
    """Only a zip's directory grows: its entries all name the one file."""
    one = pack([("a", b"")])
    start, end = one.index(b"PK\x01\x02"), one.index(b"PK\x05\x06")
    entries = _filled(one[start:end])
    size = len(entries).to_bytes(4, "little")
    return one[:start] + entries + one[end : end + 12] + size + one[end + 16 :]


def _workbook(rows: bytes, prolog: bytes = b"") -> bytes:
    empty = zipfile.ZipFile(BytesIO(write_xlsx(HEADER.split(","), [])))
    parts = {name: empty.read(name) for name in empty.namelist()}
    sheet = b"%s<worksheet><sheetData>%s</sheetData></worksheet>" % (prolog, rows)
    return pack((parts | {"xl/worksheets/sheet1.xml": sheet}).items())


def _sheet_rows(count: int) -> bytes:
    row = b'<row r="%d"><c r="A%d" t="s"><v>0</v></c><c r="B%d"><v>12.5</v></c></row>'
    return b"".join(row % (number, number, number) for number in range(1, count + 1))


def _full_workbook(then: bytes = b"", prolog: bytes = b"") -> bytes:
    return _workbook(_sheet_rows(limits.MAX_ROWS - 1) + then, prolog)


def _json_rows(row: bytes, count: int) -> bytes:
    return b'{"rows":[%s]}' % b",".join([row] * count)


def _json_series(rows: int) -> bytes:
    series = b"[%s]" % b",".join([b'"12.5"'] * 100)
    return _json_rows(b'{"unit":"A_LOAD","min_mw":%s,"max_mw":%s}' % (series, series), rows)


def _schedule(content: bytes, prolog: bytes = b"") -> bytes:
    return b"%s<Schedule_MarketDocument>%s</Schedule_MarketDocument>" % (prolog, content)


def _after_much(content: bytes, prolog: bytes = b"") -> bytes:
    return _schedule(_filled(b"<note>%s</note>" % (b"x" * 30)) + content, prolog)


def _held_points() -> bytes:
    series = (
        b"<TimeSeries><businessType>A01</businessType><curveType>A03</curveType>"
        b"<marketEvaluationPoint.mRID>U%d</marketEvaluationPoint.mRID>"
        b"<measurement_Unit.name>MAW</measurement_Unit.name><Period><timeInterval>"
        b"<start>2026-04-01T00:00Z</start><end>2026-05-31T00:00Z</end></timeInterval>"
        b"<resolution>PT15M</resolution><Point><position>1</position><quantity>5</quantity>"
        b"</Point></Period></TimeSeries>"
    )
    return _schedule(b"".join(series % unit for unit in range(ROWS // (60 * 96) + 1)))


def _revocations(count: int, periods: int) -> bytes:
    item = (
        b"<PIPTransaction><NominationRevocation><Date>20260310</Date>"
        b"<UnitReferenceNumber>A_GAS</UnitReferenceNumber><FirstPeriod>1</FirstPeriod>"
        b"<LastPeriod>%d</LastPeriod></NominationRevocation></PIPTransaction>" % periods
    )
    return b'<PIPEDocument ReferenceNumber="1">%s</PIPEDocument>' % (item * count)


def _zipped_files(count: int) -> bytes:
    return pack((f"{number}.xml", _revocations(1, 1)) for number in range(count))


def _xml(name: str, body: Callable[[], bytes], refusal: str) -> Case:
    return Case(f"XML {name}", XML, body, refusal, SCHEDULES)


CASES = (
    Case("CSV over 200 MB", CSV, _too_large, "too_large"),
    Case("CSV over 200 MB, in a form", FORM, lambda: _form(_too_large()), "too_large"),
    *(
        Case(name, FORM, lambda: _form(_too_large(2 * limits.MEGABYTE)), "200 MB", path)
        for name, path in (
            ("An upload to the portal over 200 MB", f"/registry/margins/{DAY}/"),
            ("An import in the admin over 200 MB", "/admin/registry/registration/import/"),
        )
    ),
    Case("2 GB once gunzipped", ZIP, lambda: gzip.compress(_too_large(), 1) * 10, "too_large"),
    Case("Over 200 MB once unzipped", ZIP, lambda: pack([("a.csv", _too_large())]), "too_large"),
    Case("A zip of 4 million files", ZIP, _many_files, "too_many_files"),
    Case("CSV over 2 million rows", CSV, _rows, "too_many_rows"),
    Case("The same, gzipped", ZIP, lambda: gzip.compress(_rows(), 1), "too_many_rows"),
    Case("The same, zipped", ZIP, lambda: pack([("a.csv", _rows())]), "too_many_rows"),
    Case("The same, in UTF-16", CSV, lambda: _rows("utf-16"), "too_many_rows"),
    Case(
        "The same, with an emoji and CR", CSV, lambda: _rows("utf-8", "\r", "🔌"), "too_many_rows"
    ),
    Case("CSV over 50 million cells", CSV, lambda: _wide(limits.MAX_CELLS), "too_many_cells"),
    Case(
        "CSV over 4 million values in series",
        CSV,
        lambda: _wide(limits.MAX_SERIES_VALUES),
        "too_many_cells",
    ),
    Case(
        "CSV whose whole days make over 2 million rows",
        CSV,
        _whole_days,
        "too_many_rows",
        MARGINS,
    ),
    Case("XLSX over 200 MB once unzipped", ZIP, lambda: _workbook(_too_large()), "too_large"),
    Case("XLSX over 2 million rows", ZIP, lambda: _workbook(_sheet_rows(ROWS)), "too_many_rows"),
    Case(
        "XLSX over 50 million cells",
        ZIP,
        lambda: _full_workbook(b'<row><c r="XFD2000000"><v>1</v></c></row>'),
        "too_many_cells",
    ),
    Case("XLSX with a DTD", ZIP, lambda: _full_workbook(prolog=DOCTYPE), "unsafe_xml"),
    Case("XLSX over 50 levels, at its end", ZIP, lambda: _full_workbook(DEEP), "unsafe_xml"),
    Case("JSON over 200 MB", JSON, lambda: b"{}".ljust(limits.MAX_BYTES + 1), "too_large"),
    Case("JSON over 1 MB, not a table", JSON, lambda: b" " * 2**21, "too_large", "/api/v1/tokens/"),
    Case(
        "JSON over 2 million rows",
        JSON,
        lambda: _json_rows(b'{"unit":"A_GAS","period":1,"nomination_mw":"12.5"}', ROWS),
        "too_many_rows",
    ),
    Case(
        "JSON over 4 million values in series",
        JSON,
        lambda: _json_series(140_000),
        "too_many_cells",
        MARGINS,
    ),
    _xml("over 200 MB", lambda: _schedule(_too_large()), "too_large"),
    _xml("with a DTD and entities", lambda: _after_much(b"<a>&f;</a>", DOCTYPE), "has_dtd"),
    _xml("over 50 levels, at its end", lambda: _after_much(DEEP), "too_deep"),
    _xml("over 10 million tags", lambda: _schedule(_filled(b"<a/>")), "too_many_elements"),
    _xml(
        "with an item over 200,000 elements",
        lambda: _schedule(b"<a>%s</a>" % (b"<b/>" * (xml.MAX_TAGS - 4))),
        "too_many_elements",
    ),
    _xml(
        "with over 100 attributes",
        lambda: _schedule(b"<a %s/>" % b" ".join(b'k%d=""' % n for n in range(50_000))),
        "too_many_attributes",
    ),
    _xml("with a text over 1 MB", lambda: _schedule(b"<a>%s</a>" % _filled(b"x")), "too_long"),
    _xml("with a tag over 1 MB", lambda: _schedule(b'<a k="%s"/>' % _filled(b"x")), "too_long"),
    _xml("whose points hold for over 2 million rows", _held_points, "too_many_rows"),
    Case(
        "PIPE over 2,000 files",
        ZIP,
        lambda: _zipped_files(limits.MAX_FILES + 1),
        "too_many_files",
        PIPE,
    ),
    Case(
        "PIPE over 500,000 items",
        XML,
        lambda: _revocations(MAX_ITEMS + 1, 1),
        "too_many_rows",
        PIPE,
    ),
    Case(
        "PIPE over 2 million periods",
        XML,
        lambda: _revocations(ROWS // 96 + 1, 96),
        "too_many_rows",
        PIPE,
    ),
    Case(
        "A command's message over 64 kB",
        CSV,
        lambda: _filled(b"*****\n"),
        "too_large",
        "/api/v1/balancing-commands/",
    ),
)
