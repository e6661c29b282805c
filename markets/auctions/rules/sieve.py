"""Separates a table's faulty offers from its sound ones."""

import polars as pl

from markets.auctions.rules.offers import IS_BLOCK
from markets.auctions.rules.replacing import BLOCK
from markets.common.tables import Findings


class Sieve:
    """`rows` are those still sound. A row is refused once, and its whole block with it."""

    def __init__(self, rows: pl.DataFrame, findings: Findings) -> None:
        self.rows = rows
        self._findings = findings

    def refuse(
        self, faulty: pl.Expr, code: str, message: str, column: str, **facts: object
    ) -> None:
        self.refuse_rows(self.rows.filter(faulty), code, message, column, **facts)

    def refuse_rows(
        self, faulty: pl.DataFrame, code: str, message: str, column: str, **facts: object
    ) -> None:
        if faulty.height:
            self._findings.add_rows(_once_each(faulty), code, message, column, **facts)
            self.rows = self.rows.join(faulty, on="row", how="anti", maintain_order="left")
            self.drop_blocks_of(faulty)

    def drop_blocks_of(self, faulty: pl.DataFrame) -> None:
        if faulty.is_empty():
            return
        rest = self.rows.filter(IS_BLOCK).join(faulty, on=BLOCK, how="semi")
        self.rows = self.rows.join(rest, on="row", how="anti", maintain_order="left")


def _once_each(rows: pl.DataFrame) -> pl.DataFrame:
    """The periods of a wide table's row share its number."""
    return rows.unique("row", keep="first", maintain_order=True)
