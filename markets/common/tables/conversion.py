"""Types a column of text. Each distinct cell is read once, however many rows hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import NO_TEXT, ROW, Unreadable, require_text, trim
from markets.common.tables.columns import Column
from markets.common.tables.findings import Findings
from markets.common.tables.formulas import unescape
from markets.common.tables.layout import PERIOD
from markets.common.tables.notation import Notation


@dataclass
class Converter:
    """`failed` keeps, by column, the rows with a cell that couldn't be read."""

    notation: Notation
    escaped: bool
    findings: Findings
    failed: dict[str, pl.Series] = field(default_factory=dict)

    def convert(
        self, column: Column, source: pl.DataFrame, labels: Mapping[int, str] | None = None
    ) -> pl.Series:
        """`source` has `row` and `cell`; a wide one also `period`, whose headers are `labels`."""
        cells = source["cell"]
        plain = column.kind.read_plain(cells, self.notation)
        rest = cells if plain is None else cells.filter(plain.is_null())
        distinct = rest.unique().to_list()
        values, bad = [], []
        for cell in distinct:
            try:
                values.append(self._read(column, cell))
            except Unreadable:
                values.append(None)
                bad.append(cell)
        if bad:
            is_bad = cells.is_in(pl.Series(bad, dtype=pl.String).implode(), nulls_equal=True)
            self._report(column, source.filter(is_bad), labels)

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
        self.failed[column.name] = bad[ROW]
        faults: list[Fault] = []
        for place in self.findings.first_rows(bad).iter_rows(named=True):
            try:
                self._read(column, place["cell"])
            except Unreadable as objection:
                label = labels[place[PERIOD]] if labels else column.name
                faults.append(objection.fault(place["cell"] or "", place[ROW], label))
        self.findings.extend(faults, bad.height)
