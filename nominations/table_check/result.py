"""A check's outcome as CSV: a line per row given, and one per balance that isn't zero."""

from io import BytesIO
from itertools import compress, product

import numpy as np
import polars as pl

from markets.common.quantities import MW_DECIMALS, Integers, to_mw
from markets.common.tables import write_csv
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.congruity import Origin, Outcome
from nominations.rules.groups import cells_of
from nominations.table_check.desk import Desk

HEADER = ("brp", "zone", "unit", "period", "origin", "start_mw", "final_mw", "reasons")
STEPS = ("margin", "position", "stretch")
# Indexed by three bits, one for each step that changed the value, the first step highest.
REASONS = ["+".join(compress(STEPS, changed)) for changed in product((False, True), repeat=3)]
BALANCE_ORIGIN = len(Origin)


def result_csv(desk: Desk, outcome: Outcome, rules: NominationRules) -> bytes:
    units = list(zip(desk.units.brp, desk.units.zone, desk.units.code, strict=True))
    names = sorted(dict.fromkeys([*units, *outcome.groups]))
    rank = {name: place for place, name in enumerate(names)}
    lines = _unit_lines(desk, outcome, [rank[unit] for unit in units]).merge_sorted(
        _balance_lines(desk, outcome, [rank[group] for group in outcome.groups]),
        key="place",
        maintain_order=True,
    )
    # The common writer quotes and escapes each name once, however many lines repeat it.
    header, *written_names = write_csv(HEADER, names).decode().splitlines()
    balance = "imbalance" if rules.group_by == "portfolio" else "balance"
    period_count = len(desk.periods)
    output = BytesIO()
    output.write(f"{header}\n".encode())
    lines.lazy().select(
        name=_looked_up(written_names, pl.col("place") // period_count),
        period=pl.lit(pl.Series(desk.periods)).gather(pl.col("place") % period_count),
        origin=_looked_up([*(origin.name.lower() for origin in Origin), balance], pl.col("origin")),
        start_mw=_megawatts("start_kw"),
        final_mw=_megawatts("final_kw"),
        reasons=_looked_up(REASONS, pl.col("reasons")),
    ).sink_csv(output, include_header=False, quote_style="never")
    return output.getvalue()


def _unit_lines(desk: Desk, outcome: Outcome, ranks: list[int]) -> pl.DataFrame:
    reasons = (
        4 * (outcome.within_margins_kw != outcome.start_kw)
        + 2 * (outcome.within_position_kw != outcome.within_margins_kw)
        + (outcome.final_kw != outcome.within_position_kw)
    )
    lines = _lines(desk, ranks, outcome.origin, outcome.start_kw, outcome.final_kw, reasons)
    return lines.filter(desk.row.ravel() > 0)


def _balance_lines(desk: Desk, outcome: Outcome, ranks: list[int]) -> pl.DataFrame:
    zeros = np.zeros_like(outcome.balance_kw)
    lines = _lines(desk, ranks, zeros + BALANCE_ORIGIN, zeros, outcome.balance_kw, zeros)
    return lines.filter(pl.col("final_kw") != 0)


def _lines(desk: Desk, ranks: list[int], *columns: Integers) -> pl.DataFrame:
    """`place` numbers the lines by name and then by period. Units and groups come sorted."""
    place = cells_of(np.array(ranks, dtype=np.int64), len(desk.periods))
    schema = ["place", "origin", "start_kw", "final_kw", "reasons"]
    return pl.DataFrame([column.ravel() for column in (place, *columns)], schema, orient="col")


def _looked_up(texts: list[str], index: pl.Expr) -> pl.Expr:
    return pl.lit(pl.Series(texts)).gather(index)


def _megawatts(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.Decimal(scale=MW_DECIMALS)) * to_mw(1)
