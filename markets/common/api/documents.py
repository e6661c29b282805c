"""From the body of a request to the document that a `submit` service takes."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from markets.common.api.inputs import as_object, differing, unknown_names
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import Document, Findings, Layout, Records, Upload, limits
from markets.common.tables.layout import PERIOD
from markets.common.tables.numeric import Integer, Number

MAX_PERIODS = 100
# Where a row's arrays start. Congrua's own lists have the second name.
_FIRST_PERIOD = (PERIOD, "first_period")


class Item(NamedTuple):
    """A JSON row whose arrays hold a value for each of `periods`."""

    cells: dict[str, object]
    series: dict[str, list[object]]
    periods: range


def document_of(data: object, layout: Layout) -> Document:
    body = as_object(data)
    if faults := unknown_names(body, ("rows", "file")):
        raise Refused(faults)
    if len(body) == 1 and isinstance(body.get("file"), Upload):
        return body["file"]
    if len(body) == 1 and isinstance(body.get("rows"), list):
        return Records(_without_series(body["rows"], layout))
    message = gettext_noop("Send either a list named rows or a file.")
    raise Refused(Fault("missing_value", message, column="rows"))


def with_former_names(data: Any, renamed: Mapping[str, str]) -> Any:
    """Puts each row's value under the layout's name. A row as it was read has both names."""
    rows = as_object(data).get("rows")
    if not renamed or not isinstance(rows, list):
        return data
    findings = Findings()
    for number, row in enumerate(rows, 1):
        for old, new in renamed.items():
            if isinstance(row, dict) and new in row:
                value = row.pop(new)
                if str(row.setdefault(old, value)).casefold() != str(value).casefold():
                    findings.add(differing(old, new, number))
    findings.raise_if_any()
    return data


def series_columns(layout: Layout) -> list[str]:
    """The columns that may hold an array, with a value per period."""
    if all(column.name != PERIOD for column in layout.columns):
        return []
    return [
        column.name
        for column in layout.columns
        if isinstance(column.kind, Number) and not isinstance(column.kind, Integer)
    ]


def _without_series(rows: list[Any], layout: Layout) -> list[Any]:
    names = series_columns(layout)
    findings = Findings()
    items = {
        number: _item(row, names, number, findings)
        for number, row in enumerate(rows, 1)
        if isinstance(row, dict) and any(type(row.get(name)) is list for name in names)
    }
    findings.raise_if_any()
    if not items:
        return rows
    shapes = {(tuple(item.series), item.periods) for item in items.values()}
    if len(items) == len(rows) and len(shapes) == 1 and list(items[1].series) == [layout.wide]:
        # As a wide table each item stays one row, and faults name it by its own number.
        return [_wide(item) for item in items.values()]
    limits.check_rows(sum(len(item.periods) for item in items.values()))
    return [
        each
        for number, row in enumerate(rows, 1)
        for each in (_long(items[number], layout) if number in items else [row])
    ]


def _item(row: Mapping[str, Any], names: list[str], number: int, findings: Findings) -> Item:
    series = {name: row[name] for name in names if type(row.get(name)) is list}
    first = next((row[name] for name in _FIRST_PERIOD if row.get(name) is not None), 1)
    if type(first) is not int or not 1 <= first <= MAX_PERIODS:
        message = gettext_noop("A series starts at a period from 1 to %(limit)s.")
        findings.add(Fault("no_such_period", message, {"limit": MAX_PERIODS}, number, PERIOD))
        first = 1
    length = max(map(len, series.values()))
    for name, values in series.items():
        if not 0 < len(values) == length <= MAX_PERIODS:
            message = gettext_noop("A row's series have one length, from 1 to %(limit)s values.")
            findings.add(Fault("wrong_period_count", message, {"limit": MAX_PERIODS}, number, name))
    cells = {name: cell for name, cell in row.items() if name not in (*_FIRST_PERIOD, *series)}
    return Item(cells, series, range(first, first + length))


def _wide(item: Item) -> dict[str, object]:
    (values,) = item.series.values()
    return item.cells | dict(zip(map(str, item.periods), values, strict=True))


def _long(item: Item, layout: Layout) -> Iterator[dict[str, object]]:
    # As in a wide table, a gap is no row where the column can't be empty.
    skips_gaps = layout.wide is not None and not layout[layout.wide].may_be_empty
    for period, *values in zip(item.periods, *item.series.values(), strict=True):
        if not skips_gaps or any(value is not None for value in values):
            yield item.cells | {PERIOD: period} | dict(zip(item.series, values, strict=True))
