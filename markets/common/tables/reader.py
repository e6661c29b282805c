"""Reads a document into a typed table, or refuses it with all its faults."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date

import polars as pl

from markets.common.faults import Fault, Refused
from markets.common.tables import limits
from markets.common.tables.cells import ROW
from markets.common.tables.consistency import check_key, check_order
from markets.common.tables.containers import is_zip, unpack
from markets.common.tables.conversion import Converter
from markets.common.tables.delimited import read_delimited
from markets.common.tables.documents import NO_CHOICES, Choices, Document, Records, Upload
from markets.common.tables.findings import Findings, ItemisedFindings
from markets.common.tables.header import Header
from markets.common.tables.items import Items
from markets.common.tables.layout import PERIOD, Layout, Table
from markets.common.tables.letter_case import KnownCodes, respelt
from markets.common.tables.long_form import LongForm, spread_cells
from markets.common.tables.measures import HOUR_MINUTES
from markets.common.tables.measuring import complete_measures, take_measures
from markets.common.tables.notation import Notation, Numbers, settle
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.questions import RoundingQuestion
from markets.common.tables.records import read_records
from markets.common.tables.roles import settle_roles
from markets.common.tables.shaping import data_rows, ignored_columns
from markets.common.tables.sheet import NO_ROWS, Sheet, at
from markets.common.tables.totals import without_totals
from markets.common.tables.workbook import read_workbook


def read_table(
    document: Document,
    layout: Layout,
    *,
    sift: Callable[[Sheet], Sheet] = lambda sheet: sheet,
    limited: bool = True,
    check: Callable[[Table], object] | None = None,
    check_sound: bool = True,
    day: date | None = None,
    unreadable: Findings | None = None,
    known_codes: KnownCodes | None = None,
) -> Table:
    """Raises `Refused`. `check` sees the readable rows, and its faults join the reader's.

    A caller that checks a sound table later, under a lock, saves the work with `check_sound=False`.
    Given `unreadable`, the rows' faults go there, and a cell that can't be read is left empty.
    A fault of the header, the measures or the notation still refuses all but `Items`.
    `day` is the flow day of a series' rows that name none, and `known_codes` puts their codes in
    the registry's letter case. An `Upload` whose `Choices` allow it may raise a `Question`.
    """
    sheet = sift(_open(document, layout, limited))  # What it leaves out is never judged.
    header = sheet.header
    if not header.is_complete or not header.places:
        raise Refused(header.faults or NO_ROWS)
    items = document.numbers if isinstance(document, Items) else ()
    findings = ItemisedFindings(items) if items else Findings()
    findings = findings if unreadable is None else unreadable
    findings.extend(header.faults, len(header.faults))
    if sheet.cells.is_empty():
        raise Refused([*header.faults, NO_ROWS])

    cells, left_out = _values_alone(sheet, layout, findings, limited)
    spread = spread_cells(cells, header, layout)
    choices = document.choices if isinstance(document, Upload) else NO_CHOICES
    notation, notes = _notation(sheet, layout, cells, spread, findings, choices)
    # So far, only a row that spills over has a fault of its own.
    is_misread = any(fault.code != "extra_cells" for fault in findings.faults)
    converter = Converter(notation, sheet.escaped, findings, rounds=choices.rounds_to_kw)
    long_form = LongForm(layout, header, converter, day, limited)
    frame = long_form.of(cells, spread)
    if frame.is_empty() and not findings:
        raise Refused(NO_ROWS)
    if known_codes and layout.series:
        frame = respelt(frame, layout, day, known_codes)

    present = frozenset(long_form.present)
    if not header.misspelt.intersection(layout.key):
        check_key(_readable(frame, converter, layout.key), layout, present, findings)
    for low, high in layout.ordered:
        check_order(frame, layout[low], layout[high], findings)
    too_fine = converter.too_fine
    if choices.language_mark and not converter.rounds and 0 < too_fine.total == findings.total:
        raise RoundingQuestion(too_fine)
    notes = [*long_form.notes, *notes, *(too_fine.notes() if converter.rounds else ())]
    wide_from, wide_periods = _period_columns(header, frame)
    table = Table(
        _readable(frame, converter, converter.failed),
        notes + left_out + ignored_columns(sheet),
        wide_periods,
        present,
        wide_from,
        items,
        long_form.lengths_implied,
    )
    if unreadable is not None and (items or not is_misread):
        return replace(table, frame=frame)
    if check and (check_sound or findings) and not header.faults and not table.frame.is_empty():
        _run(check, _without_repeats(table, layout) if findings else table, findings)
    findings.raise_if_any()
    return table


def header_of(document: Document, layout: Layout) -> Header:
    """Which of the layout's columns the document has. No row is judged."""
    return _open(document, layout, limited=True).header


def _open(document: Document, layout: Layout, limited: bool) -> Sheet:
    if isinstance(document, Records):
        return read_records(document, layout, limited)
    content = unpack(document.content, limited)
    if is_zip(content):
        return read_workbook(content, layout, limited, document.sheet)
    sheet = read_delimited(content, layout, limited)
    if not document.header or sheet.header.columns or sheet.header.helpers:
        return sheet
    sheet = read_delimited(f"{document.header}\n".encode() + content, layout, limited)
    # The sender sees no such line, so rows count from the one below it.
    sheet.header.row = None
    sheet.header.faults = [replace(fault, row=None) for fault in sheet.header.faults]
    cells = sheet.cells.with_columns(pl.col(ROW) - 1) if ROW in sheet.cells else sheet.cells
    return replace(sheet, cells=cells)


def _values_alone(
    sheet: Sheet, layout: Layout, findings: Findings, limited: bool
) -> tuple[pl.DataFrame, list[Fault]]:
    """The rows of data, less those of measures and totals. What they tell goes into the header."""
    header, cells, notes = sheet.header, data_rows(sheet, findings), list[Fault]()
    if cells.height and not sheet.strict:
        cells, notes = without_totals(
            take_measures(cells, header, layout, findings), header, layout
        )
    if cells.is_empty():
        findings.raise_if_any()
        raise Refused(NO_ROWS)
    if limited:
        limits.check_series_values(cells.height * len(header.spread))
    if layout.series:
        settle_roles(header, cells, layout)
        if header.missing:
            raise Refused(header.faults)
    complete_measures(header, layout, findings)
    return cells, notes


def _notation(
    sheet: Sheet,
    layout: Layout,
    cells: pl.DataFrame,
    spread: pl.DataFrame | None,
    findings: Findings,
    choices: Choices,
) -> tuple[Notation, list[Fault]]:
    if sheet.strict:
        return Notation(grouped=False), []
    fractions: list[Numbers] = []
    integers: list[Numbers] = []
    for name, place in sheet.header.columns.items():
        if isinstance(kind := layout[name].kind, Number):
            group = integers if isinstance(kind, Integer) else fractions
            group.append(Numbers(name, cells[at(place)], cells[ROW]))
    if spread is not None and layout.wide:
        fractions.append(Numbers(layout.wide, spread["cell"], spread[ROW]))
    return settle(fractions, integers, findings, choices)


def _period_columns(header: Header, frame: pl.DataFrame) -> tuple[int, int | None]:
    """The first and the last period that the columns of a wide table stand for."""
    are_periods = header.period_minutes != HOUR_MINUTES and not header.helpers
    if header.periods and are_periods:
        return min(header.periods), max(header.periods)
    if not (header.periods or header.times):
        return 1, None
    first, last = frame.select(first=pl.min(PERIOD), last=pl.max(PERIOD)).row(0)
    return first or 1, last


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
