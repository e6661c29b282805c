"""What shows only once a table's units are gathered into groups."""

import numpy as np
import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import MAX_KW, Integers, mw_text
from markets.common.tables import Findings
from nominations.rules.congruity import Outcome
from nominations.rules.groups import NO_GROUP, sum_by
from nominations.table_check.desk import Desk

_TOO_LARGE = gettext_noop(
    "In period %(period)s the group of %(brp)s in %(zone)s sums to %(sum)s MW: "
    "the most is %(limit)s MW either way."
)
_MISSING_ROWS = gettext_noop(
    "Unit %(unit)s has no row for period %(period)s, unlike others of its group, which was "
    "checked without it. Rows missing in this way: %(count)s."
)


def require_sums_in_range(desk: Desk, outcome: Outcome) -> None:
    findings = Findings()
    sums_kw = {
        "position_mw": -outcome.net_sale_kw,
        "nomination_mw": _by_group(outcome.start_kw, outcome),
    }
    for column, sum_kw in sums_kw.items():
        excessive = [
            {
                "row": _first_row(desk.row[outcome.group_of == group, period]),
                "period": int(desk.periods[period]),
                "sum": mw_text(sum_kw[group, period]),
                **outcome.groups[group]._asdict(),
            }
            for group, period in np.argwhere(np.abs(sum_kw) > MAX_KW)
        ]
        if excessive:
            rows = pl.DataFrame(excessive)
            findings.add_rows(rows, "sum_too_large", _TOO_LARGE, column, limit=mw_text(MAX_KW))
    findings.raise_if_any()


def missing_rows(desk: Desk, outcome: Outcome) -> list[Fault]:
    """A row left out takes its position with it, so the others may be cut for no good reason."""
    if desk.row.all():
        return []
    grouped = np.flatnonzero(outcome.group_of != NO_GROUP)
    expected = _by_group(desk.row, outcome)[outcome.group_of[grouped]] > 0
    missing = np.argwhere(expected & (desk.row[grouped] == 0))
    if not len(missing):
        return []
    unit, period = desk.units.code[grouped[missing[0, 0]]], int(desk.periods[missing[0, 1]])
    facts: dict[str, str | int] = {"unit": unit, "period": period, "count": len(missing)}
    return [Fault("missing_rows", _MISSING_ROWS, facts)]


def _by_group(values: Integers, outcome: Outcome) -> Integers:
    grouped = outcome.group_of != NO_GROUP
    return sum_by(values[grouped], outcome.group_of[grouped], len(outcome.groups))


def _first_row(rows: Integers) -> int:
    return int(rows[rows > 0].min())
