"""Sets aside the items of a document whose cells can't be read, so that the others may pass."""

from dataclasses import replace

import polars as pl

from markets.auctions.rules.replacing import BLOCK
from markets.auctions.rules.validity import OFFERS
from markets.common.faults import Fault, Refused
from markets.common.tables import Findings, Records, read_table

# A reading reports a hundred faults. A document with more than these find is refused whole.
MAX_READINGS = 20


def without_unreadable(document: Records, findings: Findings) -> tuple[Records, pl.DataFrame]:
    """The document with those items blanked, and the portfolio and code that each of them named."""
    rows = list(document.rows)
    faults: list[Fault] = []
    named = []
    for _ in range(MAX_READINGS):
        try:
            read_table(Records(rows), OFFERS)
        except Refused as refusal:
            if not all(fault.row and fault.column for fault in refusal.faults):
                break
            faults += refusal.faults
            for place in {fault.row - 1 for fault in refusal.faults if fault.row}:
                named.append([str(rows[place].get(name)).strip() for name in BLOCK])
                rows[place] = {}
        else:
            findings.extend(faults, len(faults))
            return replace(document, rows=rows), _frame(named)
    return document, _frame([])


def _frame(named: list[list[str]]) -> pl.DataFrame:
    return pl.DataFrame(named, dict.fromkeys(BLOCK, pl.String), orient="row")
