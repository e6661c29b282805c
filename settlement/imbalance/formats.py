"""The JSON in which Terna's API gives imbalance prices, as the rows of a table."""

import codecs
import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec

from markets.common.calendar import ROME
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import Document, Records, Upload, limits
from markets.common.tables.cells import shown

START, PRICE = "reference_date", "unbalance_price_EURxMWh"
_IS_JSON = re.compile(rb"\s*(?:\{|\[\s*[{\]])")
_IS_LOCAL = re.compile(r"[0-9-]{10}[T ][0-9:]{5,8}")
_ITALY = ("Europe/Rome", "CET", "CEST")
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


def unwrapped(document: Document) -> Document:
    """A table passes as it is. Raises `Refused` for JSON that isn't Terna's."""
    if isinstance(document, Records):
        rows = terna_rows(list(document.rows))
        return Records(rows, document.name, strict=False) if rows else document
    assert isinstance(document, Upload)
    content = document.content.removeprefix(codecs.BOM_UTF8)
    if not _IS_JSON.match(content):
        return document
    limits.check_rows(content.count(b"{"))
    limits.check_cells(content.count(b",") + content.count(b"["))
    try:
        body = _decode(content)
    except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
        message = gettext_noop("The file is not valid JSON: %(cause)s.")
        raise Refused(Fault("malformed_json", message, {"cause": str(error)})) from None
    if not (rows := terna_rows(terna_list(body) or [])):
        message = gettext_noop("This JSON has no list of Terna's prices, with %(names)s.")
        facts = {"names": f"{START}, macrozone, {PRICE}"}
        raise Refused(Fault("missing_column", message, facts))
    return Records(rows, document.name, strict=False)


def terna_list(body: object) -> list[Any] | None:
    """The one list of prices in an answer. Its name differs from route to route."""
    values = body.values() if isinstance(body, Mapping) else [body]
    found = [each for each in values if isinstance(each, list) and any(map(_is_ternas, each))]
    return found[0] if len(found) == 1 else None


def terna_rows(items: list[Any]) -> list[Any]:
    """Empty unless they are Terna's. A row keeps its number."""
    if not any(map(_is_ternas, items)):
        return []
    rows = [
        _row(item, number) if isinstance(item, Mapping) else item
        for number, item in enumerate(items, 1)
    ]
    _place_repeated_hour([row for row in rows if isinstance(row, dict)])
    return rows


def _place_repeated_hour(rows: list[dict[str, Any]]) -> None:
    """The reader takes summer time first. In a list that runs backwards, it comes second."""
    if not (_IS_LOCAL.fullmatch(first := str(rows[0][START])) and first > str(rows[-1][START])):
        return
    alike = defaultdict(list)
    for row in rows:
        alike[str(row[START]), str(row["macrozone"])].append(row)
    for (start, _), same in alike.items():
        if len(same) == 2 and _repeats(start):
            same[0][START], same[1][START] = f"{start}+01:00", f"{start}+02:00"


def _repeats(start: str) -> bool:
    try:
        local = datetime.fromisoformat(start)
    except ValueError:
        return False
    early, late = (local.replace(tzinfo=ROME, fold=fold).timestamp() for fold in (0, 1))
    return not local.tzinfo and early < late


def _is_ternas(item: object) -> bool:
    return isinstance(item, Mapping) and START in item and PRICE in item


def _row(item: Mapping[str, Any], number: int) -> dict[str, object]:
    start, zone = item.get(START), item.get("date_tz") or _ITALY[0]
    if offset := item.get("date_offset"):
        start = f"{start}{offset}"
    elif zone not in _ITALY:
        message = gettext_noop("Times must be Italian, or have an offset. These are in %(value)s.")
        raise Refused(Fault("bad_time", message, {"value": shown(str(zone))}, number, "date_tz"))
    return {START: start, "macrozone": item.get("macrozone"), PRICE: item.get(PRICE)}
