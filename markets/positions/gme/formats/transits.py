"""A link has one flow, which GME's files may name from either end, or from both."""

import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables import Findings
from markets.positions.gme.formats.datasets import zone_order

_CELL = ("day", "session", "from", "to", "minutes", "period")
_FLOW = pl.col("transit")


def without_fillers_of_blanks(rows: pl.DataFrame) -> pl.DataFrame:
    """A direction that only ever holds 0 tells no flow where the opposite one is blank."""
    blanks = rows.filter(_FLOW.is_null()).rename({"from": "to", "to": "from"})
    is_filler = (_FLOW == 0).all().over("session", "from", "to")
    fillers = rows.filter(is_filler).join(blanks, on=_CELL, how="semi", nulls_equal=True)
    return rows.join(fillers, on="row", how="anti", maintain_order="left")


def one_flow_per_link(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A transit from B to A is one from A to B with the other sign.

    Where both are listed, GME puts the signed flow in one and 0 in the other. The same flow told
    from both ends passes too. A direction that is given twice is left for the caller to refuse.
    """
    zones = sorted({*rows["from"], *rows["to"]}, key=zone_order)
    rank = {zone: place for place, zone in enumerate(zones)}
    source, sink = (pl.col(end).replace_strict(rank, default=0) for end in ("from", "to"))
    rows = rows.with_columns(is_turned=source > sink)
    turned = rows.filter("is_turned").with_columns(-_FLOW).rename({"from": "to", "to": "from"})
    rows = pl.concat([rows.filter(~pl.col("is_turned")), turned.select(rows.columns)])

    is_pair = ((pl.len() == 2) & (pl.col("is_turned").sum() == 1)).over(_CELL)
    pairs = rows.filter(is_pair).sort(_FLOW == 0, "row")
    pairs = pairs.with_columns(flow=_FLOW.first().over(_CELL), first=pl.first("row").over(_CELL))
    findings.add_rows(
        pairs.filter(_FLOW != 0, pl.col("flow") != _FLOW),
        "contradictory_flows",
        gettext_noop("Row %(first)s gives this link another flow, from its other end."),
        "transit",
    )
    flows = pairs.filter(pl.col("row") == pl.col("first")).select(rows.columns)
    return pl.concat([rows.filter(~is_pair), flows]).drop("is_turned")
