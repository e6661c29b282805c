"""A real market's book of offers, made fit for a sandbox."""

from dataclasses import replace
from datetime import date

import polars as pl

from config.demo.fleet import STAFF
from config.demo.sending import must_pass, table
from markets.auctions.rules.validity import OFFERS
from markets.auctions.services.submit import MARKET_OFFER_TABLE
from markets.common.faults import Fault, Refused
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.tables import Table, Upload, code, read_table
from markets.registry.services.units import register_units

# The public book lacks the coupled borders, so a row may stand for them with a zone alone.
BORDERS = "BORDERS"
BORDER_MW = 50_000
_LAYOUT = replace(
    OFFERS,
    columns=(
        *(replace(c, blank=True) if c.name == "portfolio" else c for c in OFFERS.columns),
        code("zone", upper=True, required=False),
    ),
    written=tuple(name for name in OFFERS.written if name != "zone"),
)


def read_book(file: Upload, day: date) -> Table:
    return read_table(file, _LAYOUT, day=day)


def most_steps(book: Table) -> int:
    """GME once took several portfolios' offers under one code, so a real book can exceed four."""
    simple = book.frame.filter(pl.col("min_ratio_ppm").is_null())
    steps = simple.group_by("portfolio", "zone", "side", "minutes", "period").len()["len"]
    return int(steps.max() or 0)  # type: ignore[arg-type]


def load_book(file: Upload, book: Table, day: date) -> Submission:
    offers, is_unowned = book.frame, pl.col("portfolio").is_null()
    if (nowhere := offers.filter(is_unowned, pl.col("zone").is_null())).height:
        message = "The offer has neither a unit nor a zone."
        raise Refused(Fault("empty_cell", message, row=nowhere["row"][0], column="unit"))
    border = pl.format(
        f"{BORDERS}_{{}}_{{}}", "zone", pl.col("side").cast(pl.String).str.to_uppercase()
    )
    _register_borders(offers.filter(is_unowned).select("zone", "side", unit=border).unique())
    owned = offers.with_columns(pl.col("portfolio").cast(pl.String).fill_null(border)).drop("zone")
    kind = replace(MARKET_OFFER_TABLE, unwrap=lambda sending, sent: replace(book, frame=owned))
    return take(kind, STAFF, file, day)


def _register_borders(borders: pl.DataFrame) -> None:
    sides = {
        "sell": {"type": "UVI", "side": "injection", "min_mw": 0, "max_mw": BORDER_MW},
        "buy": {"type": "UVE", "side": "withdrawal", "min_mw": -BORDER_MW, "max_mw": 0},
    }
    rows = [
        {"unit": unit, "brp": BORDERS, "zone": zone, **sides[side]}
        for zone, side, unit in borders.sort("unit").iter_rows()
    ]
    if rows:
        must_pass(register_units(STAFF, table(rows), add_operators=True))
