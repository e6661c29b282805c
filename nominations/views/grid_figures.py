"""The figures that the grid's script paints, in kW, packed for a desk of thousands of units."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers
from nominations.queries.findings import Finding
from nominations.queries.inputs import check_units
from nominations.queries.outcome import DayOutcome
from nominations.queries.warnings import not_nominated
from nominations.rules.groups import NO_GROUP, sum_by
from nominations.rules.start import nominated_implicitly
from nominations.views.grid_rows import Section


def with_nulls(values_kw: Integers) -> list[Any]:
    if values_kw.ndim == 2:
        # Most rows are whole or empty, and need no second look.
        gaps, periods = (values_kw == EMPTY).sum(axis=1).tolist(), values_kw.shape[1]
        return [
            [None] * periods if count == periods else with_nulls(row) if count else row.tolist()
            for row, count in zip(values_kw, gaps, strict=True)
        ]
    values = values_kw.astype(object)
    values[values_kw == EMPTY] = None
    return values.tolist()


def packed(series_kw: Integers) -> list[Any]:
    """Each row as a list, or as one value where that holds all day."""
    rows = with_nulls(series_kw[:, 0])
    varying = np.flatnonzero((series_kw != series_kw[:, :1]).any(axis=1))
    for row, values in zip(varying.tolist(), with_nulls(series_kw[varying]), strict=True):
        rows[row] = values
    return rows


def version_of(codes: Sequence[str], *arrays: Integers | Flags) -> str:
    """A page that already has this version of the figures isn't sent them again."""
    digest = blake2b("\n".join(codes).encode(), digest_size=8)
    for array in arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()


def given_arrays(day: DayOutcome) -> dict[str, Integers]:
    """What no nomination changes. `implicit` is 1 where the position stands in for none."""
    implicit = nominated_implicitly(check_units(day.units, day.timetable.rules), day.rules)
    return {
        "position": day.inputs.position_kw,
        "min": day.inputs.min_kw,
        "max": day.inputs.max_kw,
        "implicit": implicit.astype(np.int64)[:, None],
    }


def will_be_cut(day: DayOutcome) -> Flags:
    start_kw, final_kw = day.outcome.start_kw, day.outcome.final_kw
    return day.changed & (start_kw * final_kw >= 0) & (np.abs(final_kw) < np.abs(start_kw))


def causing(day: DayOutcome, findings: Sequence[Finding]) -> Flags:
    flags = np.zeros(day.checked.shape, dtype=np.bool_)
    if causes := [cause for finding in findings for cause in finding.problem.causes]:
        cause_at, periods = np.nonzero(np.array([cause.size_kw for cause in causes]) > 0)
        flags[np.array([cause.row for cause in causes])[cause_at], periods] = True
    return flags


def marked_units(day: DayOutcome, causes: Flags, wanted: Flags) -> dict[str, dict[str, Any]]:
    """Of the `wanted` units, those of which the check has anything to say.

    `marks` has a letter a period: cut, stretched or missing. `causes` has an x where the unit is
    one. `final` has only the values that the check would change.
    """
    cases = [will_be_cut(day), day.changed, not_nominated(day)]
    marks = np.select(cases, list(b"csm"), ord("-"))
    rows = np.flatnonzero(wanted & ((marks != ord("-")) | causes).any(axis=1))
    figures = zip(
        rows.tolist(),
        _texts(marks[rows]),
        _texts(np.where(causes[rows], ord("x"), ord("-"))),
        packed(np.where(day.changed[rows], day.outcome.final_kw[rows], EMPTY)),
        strict=True,
    )
    return {
        day.units[row].code: {"marks": letters, "causes": crosses, "final": final}
        for row, letters, crosses, final in figures
    }


def _texts(letters: Integers) -> list[str]:
    return [row.tobytes().decode() for row in letters.astype(np.uint8)]


def totals(day: DayOutcome, sections: Sequence[Section]) -> dict[str, dict[str, Any]]:
    """Each zone's sale and nominations, what step 2 would cut, and what is left to balance."""
    outcome = day.outcome
    grouped = outcome.group_of != NO_GROUP

    def by_group(values_kw: Integers) -> Integers:
        return sum_by(values_kw[grouped], outcome.group_of[grouped], len(outcome.groups))

    always = {"sale": outcome.net_sale_kw, "nominated": by_group(outcome.start_kw)}
    while_open = {
        "excess": by_group(outcome.within_margins_kw - outcome.within_position_kw),
        "balance": outcome.balance_kw,
    }
    is_open = day.checked.any(axis=0)
    return {
        head.key: {name: kw[groups].sum(axis=0).tolist() for name, kw in always.items()}
        | {
            name: with_nulls(np.where(is_open, kw[groups].sum(axis=0), EMPTY))
            for name, kw in while_open.items()
        }
        for head, groups in sections
    }
