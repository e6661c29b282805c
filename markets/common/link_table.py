"""The table of link limits, as `clear_auction` and `match_orders` read it."""

from dataclasses import replace

import numpy as np
import polars as pl

from markets.common import tables
from markets.common.faults import gettext_noop
from markets.common.quantities import Integers
from markets.common.tables import Document, Findings, Layout, Table
from markets.common.vocabulary import GEOGRAPHIC_ZONES, VIRTUAL_ZONES

MOST_QUARTERS = 100

LIMITS = Layout(
    (
        tables.code("from_zone", upper=True, aliases=("da", "from")),
        tables.code("to_zone", upper=True, aliases=("a", "to")),
        tables.integer("period", 1, MOST_QUARTERS, required=False),
        tables.megawatts("limit_mw", low=0, aliases=("limite",)),
    ),
    key=("from_zone", "to_zone", "period"),
    wide="limit_mw",
    series=tables.Series(of=None),
)


def read_limits(document: Document) -> Table:
    table = tables.read_table(document, LIMITS, limited=False, check=_require_two_ends)
    return noting_new_zones(table, "from_zone", "to_zone")


def limits_kw(links: pl.DataFrame, periods: int) -> dict[tuple[str, str], Integers]:
    """A row for one period overrides the row for all, wherever it stands."""
    limits: dict[tuple[str, str], Integers] = {}
    rows = links.sort("period").select("from_zone", "to_zone", "period", "limit_kw")
    for source, sink, period, limit_kw in rows.iter_rows():
        series = limits.setdefault((source, sink), np.zeros(periods, np.int64))
        series[slice(None) if period is None else slice(period - 1, period)] = limit_kw
    return limits


def noting_new_zones(table: Table, *columns: str) -> Table:
    """Any zone may trade, but a misspelt one must not become an island in silence."""
    findings = Findings()
    for column in columns:
        findings.add_unknown(table.frame, column, [*GEOGRAPHIC_ZONES, *VIRTUAL_ZONES])
    return replace(table, notes=table.notes + findings.faults)


def _require_two_ends(table: Table) -> None:
    findings = Findings()
    loops = table.frame.filter(pl.col("from_zone") == pl.col("to_zone"))
    message = gettext_noop("A link joins two zones, but both ends are %(to_zone)s.")
    findings.add_rows(loops, "link_to_itself", message, "to_zone")
    findings.raise_if_any()
