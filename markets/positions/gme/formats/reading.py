"""Reads GME's results, in any of their shapes, into a row per figure."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache, partial

import polars as pl

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, QUARTER_MINUTES, period_count
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import EMPTY, empty_series
from markets.common.tables import Findings, Layout, Table, Upload, read_table
from markets.common.tables.containers import is_zip, unpack_all
from markets.common.tables.workbook import sheet_names
from markets.positions.gme.formats.datasets import (
    AGGREGATES,
    AUCTIONS,
    BALANCING_PRICES,
    COEFFICIENT,
    DATASETS,
    LIMIT,
    LIMIT_BACK,
    LIMITS,
    MAX_DAYS,
    OTHER_ZONES,
    SHEETS,
    SUFFIXES,
    TOTAL,
    TRANSITS,
    Dataset,
    Figures,
    Key,
)
from markets.positions.gme.formats.files import document_of, faults_placed, in_part, on_line
from markets.positions.gme.formats.layout import layout_with
from markets.positions.gme.formats.periods import with_minutes
from markets.positions.gme.formats.rounding import Rounder, spare_columns, with_spare_digits
from markets.positions.gme.formats.sifting import NothingLeft, Sieve
from markets.positions.gme.formats.transits import one_flow_per_link, without_fillers_of_blanks

PLACE = (*Key._fields, "minutes", "period", "measure")


@dataclass(frozen=True)
class Choice:
    """The session of rows that name none, and the days to take."""

    session: str = AUCTIONS[0]
    first_day: date = EARLIEST_DAY
    last_day: date = LATEST_DAY


def read_results(upload: Upload, zones: Collection[str], choice: Choice | None = None) -> Table:
    """The frame has the columns of `PLACE`, `value` and `row`. `measure` is a place from 0."""
    known, choice = frozenset([*zones, *AGGREGATES, *OTHER_ZONES]), choice or Choice()
    sieve, rounder = Sieve(known, choice.first_day, choice.last_day), Rounder()
    frames: list[pl.DataFrame] = []
    notes: dict[str, Fault] = {}
    for name, part in _parts(upload):
        layout = _layout(known, SHEETS.get(part.sheet, ""))
        with suppress(NothingLeft), faults_placed(partial(in_part, name)):
            document = document_of(part)
            with faults_placed(partial(on_line, document)):
                table = read_table(document, layout, sift=sieve.sift)
                table = replace(table, frame=rounder.round(table.frame, spare_columns(layout)))
                frames += _figures(table, known, choice)
            notes |= {note.code: in_part(name, on_line(document, note)) for note in table.notes}
        _check_days(frames)
    if not frames:
        empty = Fault("no_rows", gettext_noop("The file has no figure for these days."))
        raise Refused([empty, *sieve.notes()])
    frame = pl.concat(frames)
    if len(frames) > 1:
        _refuse_contradictions(frame)
    return Table(frame, [*sieve.notes(), *rounder.notes(), *notes.values()])


def figures_of(frame: pl.DataFrame, standing: Figures | None = None) -> Figures:
    """The series that the frame names, laid over those that stand. A shorter period prevails."""
    figures: Figures = {}
    cells = frame.group_by("minutes", *Key._fields).agg("measure", "period", "value")
    cells = cells.sort("minutes", descending=True)
    for minutes, *named, measures, periods, values in zip(*cells.get_columns(), strict=True):
        if (key := Key(*named)) not in figures:
            blank = empty_series(len(DATASETS[key.dataset].measures), period_count(key.day))
            figures[key] = (standing or {}).get(key, blank).copy()
        by_periods = figures[key].reshape(len(figures[key]), -1, minutes // QUARTER_MINUTES)
        by_periods[measures.to_numpy(), periods.to_numpy() - 1] = values.to_numpy()[:, None]
    return figures


@lru_cache(maxsize=16)
def _layout(zones: frozenset[str], suffix_of_sheet: str) -> Layout:
    return with_spare_digits(layout_with(zones, suffix_of_sheet))


def _parts(upload: Upload) -> Iterator[tuple[str, Upload]]:
    """Each file of a zip, and each sheet of a yearly workbook, with the name that places it."""
    files = unpack_all(upload)
    for file in files:
        name = file.name if len(files) > 1 else ""
        sheets = (
            [n for n in sheet_names(file.content) if n in SHEETS] if is_zip(file.content) else []
        )
        for sheet in sheets or [""]:
            yield " ".join(filter(None, (name, sheet))), replace(file, sheet=sheet)


def _figures(table: Table, zones: Collection[str], choice: Choice) -> list[pl.DataFrame]:
    findings = Findings()
    rows = table.frame
    _check_days([rows])
    rows = with_minutes(rows.with_columns(pl.col("session").fill_null(choice.session)), findings)
    for column in ("zone", "from", "to"):
        findings.add_unknown(rows, column, zones)
    parts = [*_by_columns(rows, table.present, zones)]
    for dataset in DATASETS.values():
        parts += _by_rows(dataset, rows, table.present, findings)
    if not parts:
        message = gettext_noop("No column holds GME's prices, volumes, transits, limits or totals.")
        raise Refused(Fault("missing_column", message))
    frame = pl.concat(parts)
    of_auctions = [name for name, each in DATASETS.items() if each.sessions == AUCTIONS]
    strays = frame.filter(pl.col("dataset").is_in(of_auctions), ~pl.col("session").is_in(AUCTIONS))
    message = gettext_noop("%(session)s is not an auction.")
    findings.add_rows(strays.unique("row"), "unknown_code", message, "session")
    if frame.n_unique(PLACE) < frame.height:
        repeats = frame.with_columns(first=pl.min("row").over(PLACE))
        repeats = repeats.filter(pl.col("row") != pl.col("first")).unique("row")
        message = gettext_noop("Period %(period)s is already given in row %(first)s.")
        findings.add_rows(repeats, "duplicate", message, "period")
    findings.raise_if_any()
    return [frame] if frame.height else []


def _by_columns(
    rows: pl.DataFrame, present: Collection[str], zones: Collection[str]
) -> Iterator[pl.DataFrame]:
    if TOTAL in present:
        message = gettext_noop(
            "These are volumes, but nothing tells purchases from sales. Send the whole workbook."
        )
        raise Refused(Fault("ambiguous_table", message, column=TOTAL))
    for suffix, (dataset, measure) in SUFFIXES.items():
        for zone in zones:
            if (column := zone + suffix) in present:
                cells = _cells(rows, dataset, measure, pl.col(column), pl.lit(zone))
                yield cells.filter(pl.col("value") != EMPTY)


def _by_rows(
    dataset: Dataset, rows: pl.DataFrame, present: Collection[str], findings: Findings
) -> Iterator[pl.DataFrame]:
    own = [m.column for m in dataset.measures if m not in (*BALANCING_PRICES, COEFFICIENT)]
    own += [LIMIT_BACK.column] * (dataset is LIMITS)
    if not any(column in present for column in own):
        return
    if dataset is TRANSITS:
        rows = without_fillers_of_blanks(rows)
    rows = rows.filter(pl.any_horizontal(pl.col(own).is_not_null()))
    keys = [key.lower() for key in dataset.keys]
    for key in keys:
        if key in present:
            message = gettext_noop("A value is needed here.")
            findings.add_rows(rows.filter(pl.col(key).is_null()), "empty_cell", message, key)
        else:
            message = gettext_noop("The column %(name)s is missing.")
            findings.add(Fault("missing_column", message, {"name": key}, column=key))
    rows = rows.drop_nulls(keys)
    if dataset in (TRANSITS, LIMITS):
        message = gettext_noop("No link joins %(from_zone)s and %(to_zone)s.")
        loops = rows.with_columns(from_zone="from", to_zone="to").filter(from_zone=pl.col("to"))
        findings.add_rows(loops, "unknown_link", message, "to")
    if dataset is TRANSITS:
        rows = one_flow_per_link(rows, findings)
    for part in _by_direction(rows) if dataset is LIMITS else [rows]:
        for place, measure in enumerate(dataset.measures):
            if measure.column in present or measure is LIMIT:
                yield _cells(part, dataset, place, pl.col(measure.column), *map(pl.col, keys))


def _by_direction(rows: pl.DataFrame) -> list[pl.DataFrame]:
    swap = {"from": "to", "to": "from"}
    back = rows.rename(swap | {LIMIT.column: LIMIT_BACK.column, LIMIT_BACK.column: LIMIT.column})
    return [part.drop_nulls(LIMIT.column) for part in (rows, back)]


def _cells(
    rows: pl.DataFrame, dataset: Dataset, measure: int, value: pl.Expr, *keys: pl.Expr
) -> pl.DataFrame:
    zone, detail, *_ = *keys, pl.lit("")
    return rows.with_columns(
        session="session" if dataset.sessions == AUCTIONS else pl.lit(dataset.sessions[0]),
        dataset=pl.lit(dataset.name),
        zone=zone,
        detail=detail,
        measure=pl.lit(measure, pl.Int8),
        value=value.fill_null(EMPTY),
    ).select(*PLACE, "value", "row")


def _check_days(frames: list[pl.DataFrame]) -> None:
    if len({day for frame in frames for day in frame["day"].unique()}) > MAX_DAYS:
        message = gettext_noop("A table holds %(limit)s flow days at most.")
        raise Refused(Fault("too_many_days", message, {"limit": MAX_DAYS}, column="day"))


def _refuse_contradictions(frame: pl.DataFrame) -> None:
    if frame.n_unique(PLACE) == frame.height:
        return
    findings = Findings()
    clashes = frame.filter(pl.col("value").n_unique().over(PLACE) > 1).unique(PLACE)
    message = gettext_noop("Two files differ on %(zone)s in period %(period)s of %(day)s.")
    findings.add_rows(clashes.with_columns(row=pl.lit(None, pl.Int64)), "duplicate", message)
    findings.raise_if_any()
