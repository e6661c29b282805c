"""The checks that span cells: unique keys, and lows that are not above their highs."""

from collections.abc import Mapping

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import to_decimal
from markets.common.tables.cells import ROW
from markets.common.tables.columns import Column
from markets.common.tables.findings import Findings
from markets.common.tables.layout import Layout
from markets.common.tables.numeric import Number


def check_key(
    frame: pl.DataFrame, layout: Layout, present: frozenset[str], findings: Findings
) -> None:
    if not layout.key:
        return
    columns = [layout[name] for name in layout.key if name in present] or [layout[layout.key[0]]]
    key = [column.into for column in columns]
    # Distinct hashes prove distinct keys, at a fraction of the cost of grouping.
    if frame.select(key).hash_rows().n_unique() == frame.height:
        return
    repeats = (
        frame.select(*key, ROW, _first=pl.col(ROW).min().over(key))
        # Two columns of one row may name the same period.
        .filter(~pl.struct(key).is_first_distinct())
        .unique(ROW, keep="first", maintain_order=True)
    )
    message = gettext_noop("This row repeats row %(first)s: both have %(key)s.")
    faults = []
    for row in findings.first_rows(repeats).iter_rows(named=True):
        named = ", ".join(f"{column.name} {_written(column, row)}" for column in columns)
        faults.append(
            Fault("duplicate_row", message, {"first": row["_first"], "key": named}, row[ROW])
        )
    findings.extend(faults, repeats.height)


def check_order(frame: pl.DataFrame, low: Column, high: Column, findings: Findings) -> None:
    wrong = frame.select(ROW, low.into, high.into).filter(pl.col(low.into) > pl.col(high.into))
    wrong = wrong.unique(maintain_order=True)
    message = gettext_noop("%(low_column)s %(low)s is above %(high_column)s %(high)s.")
    faults = []
    for row in findings.first_rows(wrong).iter_rows(named=True):
        facts = {
            "low_column": low.name,
            "low": _written(low, row),
            "high_column": high.name,
            "high": _written(high, row),
        }
        faults.append(Fault("low_above_high", message, facts, row[ROW], low.name))
    findings.extend(faults, wrong.height)


def _written(column: Column, row: Mapping[str, object]) -> str:
    value = row[column.into]
    if isinstance(column.kind, Number) and isinstance(value, int):
        return f"{to_decimal(value, column.kind.decimals):f}"
    return "—" if value is None else str(value)
