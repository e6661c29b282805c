"""Reads a document into a typed table, or refuses it with all its faults."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import polars as pl

from markets.common.faults import Fault, Refused
from markets.common.tables import limits
from markets.common.tables.cells import ROW
from markets.common.tables.consistency import check_key, check_order
from markets.common.tables.containers import is_zip, unpack
from markets.common.tables.conversion import Converter
from markets.common.tables.delimited import read_delimited
from markets.common.tables.documents import Document, Records
from markets.common.tables.findings import Findings, ItemisedFindings
from markets.common.tables.items import Items
from markets.common.tables.layout import PERIOD, Layout, Table
from markets.common.tables.notation import Notation, Numbers, settle
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.records import read_records
from markets.common.tables.shaping import data_rows, ignored_columns, unpivot
from markets.common.tables.sheet import NO_ROWS, Sheet, at
from markets.common.tables.workbook import read_workbook


def read_table(
    document: Document,
    layout: Layout,
    *,
    sift: Callable[[Sheet], Sheet] = lambda sheet: sheet,
    limited: bool = True,
    check: Callable[[Table], object] | None = None,
    check_sound: bool = True,
) -> Table:
    """Raises `Refused`. `check` sees the readable rows, and its faults join the reader's.

    A caller that checks a sound table later, under a lock, saves the work with `check_sound=False`.
    """
    sheet = sift(_open(document, layout, limited))  # What it leaves out is never judged.
    header = sheet.header
    if not header.is_complete or not (header.columns or header.periods):
        raise Refused(header.faults or NO_ROWS)
    items = document.numbers if isinstance(document, Items) else ()
    findings = ItemisedFindings(items) if items else Findings()
    findings.extend(header.faults, len(header.faults))
    if sheet.cells.is_empty():
        raise Refused([*header.faults, NO_ROWS])

    cells = data_rows(sheet, findings)
    if limited:
        limits.check_series_values(cells.height * len(header.periods))
    sources = {
        name: pl.DataFrame({ROW: cells[ROW], "cell": cells[at(place)]})
        for name, place in header.columns.items()
    }
    if header.periods and layout.wide:
        sources[layout.wide] = unpivot(cells, header, layout[layout.wide].may_be_empty)
    notation, notes = _notation(sheet, layout, sources, findings)
    converter = Converter(notation, sheet.escaped, findings)
    frame = _typed(sheet, layout, cells[ROW], sources, converter)
    if frame.is_empty() and not findings:
        raise Refused(NO_ROWS)

    present = frozenset([*sources, *([PERIOD] if header.periods else [])])
    if not header.misspelt.intersection(layout.key):
        check_key(_readable(frame, converter, layout.key), layout, present, findings)
    for low, high in layout.ordered:
        check_order(frame, layout[low], layout[high], findings)
    table = Table(
        _readable(frame, converter, present),
        notes + ignored_columns(sheet),
        max(header.periods, default=None),
        present,
        min(header.periods, default=1),
        items,
    )
    if check and (check_sound or findings) and not header.faults and not table.frame.is_empty():
        _run(check, _without_repeats(table, layout) if findings else table, findings)
    findings.raise_if_any()
    return table


def _open(document: Document, layout: Layout, limited: bool) -> Sheet:
    if isinstance(document, Records):
        return read_records(document, layout, limited)
    content = unpack(document.content, limited)
    if is_zip(content):
        return read_workbook(content, layout, limited, document.sheet)
    return read_delimited(content, layout, limited)


def _notation(
    sheet: Sheet, layout: Layout, sources: dict[str, pl.DataFrame], findings: Findings
) -> tuple[Notation, list[Fault]]:
    if sheet.strict:
        return Notation(grouped=False), []
    fractions: list[Numbers] = []
    integers: list[Numbers] = []
    for name, source in sources.items():
        if isinstance(kind := layout[name].kind, Number):
            group = integers if isinstance(kind, Integer) else fractions
            group.append(Numbers(name, source["cell"], source[ROW]))
    return settle(fractions, integers, findings)


def _typed(
    sheet: Sheet,
    layout: Layout,
    rows: pl.Series,
    sources: dict[str, pl.DataFrame],
    converter: Converter,
) -> pl.DataFrame:
    header = sheet.header
    named = [column for column in layout.columns if column.name in header.columns]
    frame = pl.DataFrame([rows, *(converter.convert(each, sources[each.name]) for each in named)])
    if header.periods and layout.wide:
        long = sources[layout.wide]
        labels = {period: header.label(place) for period, place in header.periods.items()}
        values = converter.convert(layout[layout.wide], long, labels)
        frame = frame[rows.search_sorted(long[ROW])].with_columns(long[PERIOD], values)
    absent = [column for column in layout.columns if column.into not in frame]
    frame = frame.with_columns(pl.lit(None, each.kind.dtype).alias(each.into) for each in absent)
    return frame.select(*(column.into for column in layout.columns), ROW)


def _readable(frame: pl.DataFrame, converter: Converter, names: Iterable[str]) -> pl.DataFrame:
    """The rows in which all these columns could be read."""
    failed = [converter.failed[name] for name in names if name in converter.failed]
    return frame.filter(~pl.col(ROW).is_in(pl.concat(failed).implode())) if failed else frame


def _without_repeats(table: Table, layout: Layout) -> Table:
    """The reader has reported them."""
    key = [layout[name].into for name in layout.key] or None
    return replace(table, frame=table.frame.unique(key, keep="first", maintain_order=True))


def _run(check: Callable[[Table], object], table: Table, findings: Findings) -> None:
    try:
        check(table)
    except Refused as refusal:
        # A refusal of the sender, or a passing one, is not a fault of the table.
        if type(refusal) is not Refused:
            raise
        findings.extend(refusal.faults, refusal.total)
