"""The names of release 0.1.0 for what `read_table` does with `unreadable`."""

from dataclasses import replace

import polars as pl

from markets.auctions.rules.replacing import BLOCK
from markets.auctions.rules.validity import OFFERS
from markets.common.tables import Findings, ItemisedFindings, Records, read_table

MAX_READINGS = 20


def without_unreadable(document: Records, findings: Findings) -> tuple[Records, pl.DataFrame]:
    """The document with its unreadable rows blanked, and the portfolio and code that each named."""
    found = ItemisedFindings()
    frame = read_table(document, OFFERS, unreadable=found).frame
    findings.extend(found.faults, found.total)
    faulty = {fault.row for fault in found.faults}
    rows = [{} if number in faulty else row for number, row in enumerate(document.rows, 1)]
    return replace(document, rows=rows), frame.filter(pl.col("row").is_in(faulty)).select(BLOCK)
