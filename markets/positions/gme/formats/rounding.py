"""GME publishes means with more decimals than are kept. They are rounded, with a note.

A figure is read with a spare digit, which is rounded off afterwards. So the reader, which never
rounds, reads it as fast as any other, and the figures that lose something can be counted.
"""

from dataclasses import dataclass, replace
from decimal import ROUND_05UP

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import to_decimal
from markets.common.tables import Column, Layout
from markets.common.tables.cells import Unreadable
from markets.common.tables.notation import Notation
from markets.positions.gme.formats.layout import Figure


class _WithSpareDigit(Figure):
    def read(self, cell: str, notation: Notation) -> int | None:  # type: ignore[override]
        try:
            return super().read(cell, notation)
        except Unreadable as objection:
            if objection.code != "too_many_decimals":
                raise
        # This way the spare digit is 0 or 5 only if exactly so, and rounding twice does no harm.
        return int(notation.read(cell).scaleb(self.decimals).to_integral_value(ROUND_05UP))


def with_spare_digits(layout: Layout) -> Layout:
    """Its frame needs `Rounder.round`."""

    def widened(column: Column) -> Column:
        if not isinstance(kind := column.kind, Figure):
            return column
        spare = _WithSpareDigit(kind.decimals + 1, 10 * kind.low, 10 * kind.high)
        return replace(column, kind=spare)

    return replace(layout, columns=tuple(map(widened, layout.columns)))


def spare_columns(layout: Layout) -> dict[str, int]:
    """The decimals to keep, for each column that has a spare digit."""
    return {
        column.into: column.kind.decimals - 1
        for column in layout.columns
        if isinstance(column.kind, _WithSpareDigit)
    }


@dataclass
class Rounder:
    """For all the tables of one upload."""

    count: int = 0
    example: str = ""

    def round(self, frame: pl.DataFrame, decimals: dict[str, int]) -> pl.DataFrame:
        """Half goes away from zero."""
        given = [name for name in decimals if frame[name].count()]
        for name in given:
            inexact = frame[name].filter(frame[name] % 10 != 0)
            self.count += len(inexact)
            if len(inexact) and not self.example:
                kept = inexact.head(1).to_frame().select(_rounded(name)).item()
                self.example = f"{to_decimal(kept, decimals[name]):f}"
        return frame.with_columns(map(_rounded, given))

    def notes(self) -> list[Fault]:
        message = gettext_noop(
            "Figures rounded, as they have more decimals than are kept: %(count)s. "
            "One became %(rounded)s."
        )
        facts: dict[str, str | int] = {"count": self.count, "rounded": self.example}
        return [Fault("rounded", message, facts)] if self.count else []


def _rounded(name: str) -> pl.Expr:
    return pl.col(name).sign() * ((pl.col(name).abs() + 5) // 10)
