"""Types a column of text. Each distinct cell is read once, however many rows hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import NO_TEXT, PLACE, ROW, Unreadable, require_text, shown, trim
from markets.common.tables.columns import Column
from markets.common.tables.findings import Findings
from markets.common.tables.formulas import unescape
from markets.common.tables.notation import Notation
from markets.common.tables.numeric import TooFine
from markets.common.tables.questions import Rounding, Roundings


@dataclass
class Converter:
    """`failed` keeps, by column, the rows with a cell that couldn't be read.

    `too_fine` keeps the powers that lie between two kW. They are faults, unless it `rounds`.
    """

    notation: Notation
    escaped: bool
    findings: Findings
    failed: dict[str, pl.Series] = field(default_factory=dict)
    rounds: bool = False
    too_fine: Roundings = field(default_factory=Roundings)

    def fail(self, name: str, rows: pl.Series) -> None:
        self.failed[name] = pl.concat([self.failed[name], rows]) if name in self.failed else rows

    def convert(
        self, column: Column, source: pl.DataFrame, labels: Mapping[int, str] | None = None
    ) -> pl.Series:
        """`source` has `row` and `cell`; one that was spread out also `PLACE`, for `labels`."""
        cells = source["cell"]
        plain = column.kind.read_plain(cells, self.notation)
        rest = cells if plain is None else cells.filter(plain.is_null())
        distinct = rest.unique().to_list()
        values, bad, rounded = [], [], {}
        for cell in distinct:
            try:
                values.append(self._read(column, cell))
            except Unreadable as objection:
                if isinstance(objection, TooFine) and column.measure:
                    rounded[cell] = objection.rounded
                values.append(rounded.get(cell) if self.rounds else None)
                if values[-1] is None:
                    bad.append(cell)
        if bad:
            self._report(column, _holding(source, bad), labels)
        if rounded:
            self._note_too_fine(column, _holding(source, list(rounded)), labels, rounded)

        dtype = column.kind.dtype
        if plain is None and values == distinct:
            return cells.cast(dtype).alias(column.into)
        if plain is not None and all(value is None for value in values):
            return plain.alias(column.into)
        typed = cells.replace_strict(
            pl.Series(distinct, dtype=pl.String),
            pl.Series(values, dtype=dtype),
            default=None,
            return_dtype=dtype,
        )
        return (typed if plain is None else plain.fill_null(typed)).alias(column.into)

    def _read(self, column: Column, cell: str | None) -> object:
        cell = trim(cell or "")
        if not cell:
            if column.may_be_empty:
                return None
            raise Unreadable("empty_cell", gettext_noop("A value is needed here."))
        if cell[0] == NO_TEXT:
            require_text(cell)
        return column.kind.read(trim(unescape(cell)) if self.escaped else cell, self.notation)

    def _report(self, column: Column, bad: pl.DataFrame, labels: Mapping[int, str] | None) -> None:
        self.fail(column.name, bad[ROW])
        faults: list[Fault] = []
        for place in self.findings.first_rows(bad).iter_rows(named=True):
            try:
                self._read(column, place["cell"])
            except Unreadable as objection:
                label = labels[place[PLACE]] if labels else column.name
                faults.append(objection.fault(place["cell"] or "", place[ROW], label))
        self.findings.extend(faults, bad.height)

    def _note_too_fine(
        self,
        column: Column,
        places: pl.DataFrame,
        labels: Mapping[int, str] | None,
        rounded_kw: Mapping[str, int],
    ) -> None:
        first = [
            Rounding(
                place[ROW],
                labels[place[PLACE]] if labels else column.name,
                shown(place["cell"]),
                rounded_kw[place["cell"]],
            )
            for place in self.findings.first_rows(places).iter_rows(named=True)
        ]
        self.too_fine.extend(first, places.height)


def _holding(source: pl.DataFrame, cells: list[str | None]) -> pl.DataFrame:
    """Once each, though a cell beside a spread series stands on all the values of its row."""
    wanted = pl.Series(cells, dtype=pl.String).implode()
    holding = source.filter(source["cell"].is_in(wanted, nulls_equal=True))
    return holding if PLACE in holding else holding.unique(ROW, keep="first", maintain_order=True)
