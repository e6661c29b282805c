"""What a check changes, told by its causes. They are seldom the units that it cuts."""

from collections.abc import Iterator
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from markets.common.quantities import Flags, Integers, to_mwh
from nominations.rules.groups import NO_GROUP, sum_by
from nominations.rules.values import Inputs, Origin, Outcome, Units


class Kind(StrEnum):
    EXCESS = "excess"
    SHORTFALL = "shortfall"
    MARGIN = "margin"
    STRETCH = "stretch"


# The other kinds are each about one unit.
OF_GROUPS = (Kind.EXCESS, Kind.SHORTFALL)


class Why(StrEnum):
    """How a unit comes to differ from its own sale, which is minus its position."""

    NOMINATED_MORE = "nominated-more"
    NOMINATED_LESS = "nominated-less"
    CUT_TO_MARGIN = "cut-to-margin"
    STRETCHED = "stretched"
    NOT_NOMINATED = "not-nominated"


class Cause(NamedTuple):
    row: int
    # By period, and never negative.
    size_kw: Integers
    why: Why


class Problem(NamedTuple):
    """One of a flow day, over all the periods in which it occurs."""

    kind: Kind
    # The group of an excess or a shortfall; else the unit's row.
    place: int
    # By period. Positive where an injection is too large, or for a shortfall is missing.
    signed_kw: Integers
    # The largest first.
    causes: list[Cause]
    # How many units the check changes because of it.
    changed_count: int


def energy_mwh(power_kw: Integers, minutes: int) -> Decimal:
    """Of a series, whatever its signs, to the kWh."""
    return to_mwh(int(np.abs(power_kw).sum()) * minutes)


def problems_in(units: Units, inputs: Inputs, outcome: Outcome, counted: Flags) -> list[Problem]:
    """`counted` has the [units, periods] to look at. A unit without a group has only its own."""
    grouped = np.flatnonzero(outcome.group_of != NO_GROUP)
    group_of, groups = outcome.group_of[grouped], len(outcome.groups)
    sale_kw, is_counted = -inputs.position_kw[grouped], counted[grouped]

    def of_groups(
        kind: Kind, signed_kw: Integers, gap_kw: Integers, changed: Flags
    ) -> list[Problem]:
        size_kw = np.maximum(gap_kw * np.sign(signed_kw)[group_of], 0) * is_counted
        totals_kw, group_at = size_kw.sum(axis=1).tolist(), group_of.tolist()
        counts = np.bincount(group_of[changed], minlength=groups).tolist()
        causes: dict[int, list[Cause]] = {}
        places = np.flatnonzero(totals_kw)
        whys = _whys(kind, units, outcome, grouped[places], size_kw[places], sale_kw[places])
        found = zip(places.tolist(), grouped[places].tolist(), whys, strict=True)
        for place, row, why in sorted(found, key=lambda f: (-totals_kw[f[0]], units.code[f[1]])):
            causes.setdefault(group_at[place], []).append(Cause(row, size_kw[place], why))
        return [
            Problem(kind, group, signed_kw[group], causes.get(group, []), counts[group])
            for group in np.flatnonzero(signed_kw.any(axis=1)).tolist()
        ]

    within_margins_kw = outcome.within_margins_kw[grouped]
    cut_kw = (within_margins_kw - outcome.within_position_kw[grouped]) * is_counted
    balance_kw = outcome.balance_kw * (sum_by(is_counted.astype(np.int64), group_of, groups) > 0)
    excess_kw, nobody = sum_by(cut_kw, group_of, groups), np.zeros(len(grouped), dtype=np.bool_)
    over_margin_kw = (outcome.start_kw - outcome.within_margins_kw) * counted
    stretch_kw = (outcome.within_position_kw - outcome.final_kw) * counted
    return [
        *of_groups(
            Kind.EXCESS,
            excess_kw,
            within_margins_kw - sale_kw,
            np.count_nonzero(cut_kw, axis=1) > 0,
        ),
        *of_groups(Kind.SHORTFALL, balance_kw, sale_kw - outcome.final_kw[grouped], nobody),
        *_of_units(Kind.MARGIN, over_margin_kw, Why.CUT_TO_MARGIN),
        *_of_units(Kind.STRETCH, stretch_kw, Why.STRETCHED),
    ]


def _of_units(kind: Kind, signed_kw: Integers, why: Why) -> Iterator[Problem]:
    for row in np.flatnonzero(signed_kw.any(axis=1)).tolist():
        yield Problem(kind, row, signed_kw[row], [Cause(row, np.abs(signed_kw[row]), why)], 1)


def _whys(
    kind: Kind, units: Units, outcome: Outcome, rows: Integers, size_kw: Integers, sale_kw: Integers
) -> list[Why]:
    """For each of these causes, the reason that accounts for most of its energy."""
    start_kw, final_kw = outcome.start_kw[rows], outcome.final_kw[rows]
    value_kw = outcome.within_margins_kw[rows] if kind == Kind.EXCESS else final_kw
    side = np.sign(value_kw - sale_kw)
    cases = {
        Why.STRETCHED: (kind == Kind.SHORTFALL)
        & (np.sign(final_kw - outcome.within_position_kw[rows]) == side),
        Why.NOT_NOMINATED: (outcome.origin[rows] == Origin.NONE) & units.separate_bsp[rows, None],
        Why.CUT_TO_MARGIN: np.sign(outcome.within_margins_kw[rows] - start_kw) == side,
        Why.NOMINATED_LESS: np.abs(value_kw) < np.abs(sale_kw),
        Why.NOMINATED_MORE: np.ones_like(side, dtype=np.bool_),
    }
    energies, unexplained = [], size_kw != 0
    for holds in cases.values():
        energies.append(size_kw.sum(axis=1, where=holds & unexplained))
        unexplained &= ~holds
    whys = list(cases)
    return [whys[n] for n in np.argmax(energies, axis=0).tolist()]
