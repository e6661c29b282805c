"""Opens what GME hands out: tables, `NewDataSet` XML and the API's JSON, alone or in a zip."""

import base64
import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any

import msgspec

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import Document, Records, Upload, limits
from markets.common.tables.cells import shown
from markets.common.tables.containers import unpack
from markets.common.tables.encodings import to_utf8
from markets.common.xml import Node, is_xml, read_xml, refusal_at

ROOT = "NewDataSet"
_JSON = re.compile(rb"(?:%s)?\s*[\[{]\s*[\[{\"\]}]" % codecs.BOM_UTF8)
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


def document_of(file: Upload) -> Document:
    """XML and JSON as records, to be read like any table."""
    if is_xml(file.content):
        return records_of(data_set(*read_xml(file.content)))
    return _of_json(file.content) if _JSON.match(file.content) else file


def data_set(root: Node, children: Iterable[Node]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each record with its line."""
    if root.name != ROOT:
        message = gettext_noop("The document is not a %(expected)s.")
        raise refusal_at(root, "unknown_document", message, expected=ROOT)
    for node in children:
        if node.name != "schema":
            record = {child.name: child.text for child in node.children}
            if len(record) < len(node.children):
                for name in record:
                    node.find(name)
            yield node.line, record


def records_of(lined: Iterable[tuple[int, dict[str, str]]]) -> Records:
    pairs = list(lined)
    return Records([row for _, row in pairs], lines=[line for line, _ in pairs], strict=False)


@contextmanager
def faults_placed(place: Callable[[Fault], Fault]) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise Refused(map(place, refusal.faults), refusal.total) from None


def in_part(name: str, fault: Fault) -> Fault:
    """Names the file of a zip, or the sheet of a workbook, before the column."""
    return replace(fault, column=": ".join(filter(None, (shown(name), fault.column))) or None)


def on_line(document: Document, fault: Fault) -> Fault:
    if isinstance(document, Records) and document.lines and fault.row:
        return replace(fault, row=document.lines[fault.row - 1])
    return fault


def _of_json(content: bytes) -> Records:
    rows = _parsed(content)
    if isinstance(rows, dict):
        # The API's whole answer.
        fields = {name.lower(): value for name, value in rows.items()}
        try:
            rows = _parsed(unpack(base64.b64decode(fields["contentresponse"]), limited=True))
        except (KeyError, TypeError, ValueError):
            rows = None
    if not isinstance(rows, list):
        message = gettext_noop("The JSON is neither a list of rows nor an answer of GME's API.")
        raise Refused(Fault("unknown_document", message))
    return Records(rows, strict=False)


def _parsed(content: bytes) -> Any:
    limits.check_rows(content.count(b"{"))
    limits.check_cells(content.count(b",") + content.count(b"["))
    try:
        return _decode(to_utf8(content))
    except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
        message = gettext_noop("The file is not valid JSON: %(cause)s.")
        raise Refused(Fault("malformed_json", message, {"cause": str(error)[:100]})) from None
