"""A table's findings and its proposal, as CSV."""

import numpy as np

from markets.common.quantities import to_mw
from markets.common.tables import write_csv
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.congruity import Outcome
from nominations.rules.findings import OF_GROUPS, energy_mwh, problems_in
from nominations.rules.proposal import propose
from nominations.table_check.desk import Desk

FINDINGS_HEADER = (
    *("brp", "zone", "kind", "unit", "periods", "energy_mwh", "changed_units"),
    *("cause", "cause_mwh", "reason"),
)


def findings_csv(desk: Desk, outcome: Outcome, rules: NominationRules) -> bytes:
    """A line for each cause of each finding."""
    units, lines = desk.units, []
    for problem in problems_in(units, desk.inputs, outcome, desk.row > 0):
        at = problem.place
        if problem.kind in OF_GROUPS:
            brp, zone, name = outcome.groups[at]
        else:
            brp, zone, name = units.brp[at], units.zone[at], units.code[at]
        periods = " ".join(map(str, desk.periods[problem.signed_kw != 0].tolist()))
        size = energy_mwh(problem.signed_kw, rules.minutes), problem.changed_count
        finding = (brp, zone, problem.kind.value, name, periods, *size)
        lines += [
            (*finding, units.code[row], energy_mwh(size_kw, rules.minutes), why.value)
            for row, size_kw, why in problem.causes
        ]
    return write_csv(FINDINGS_HEADER, sorted(lines, key=lambda line: line[:4]))


def proposal_csv(desk: Desk, outcome: Outcome, stretches_zero: bool = True) -> bytes:
    """For each BRP to send, so it leaves the units of a separate BSP as they are."""
    units = desk.units
    movable = (desk.row > 0) & ~units.separate_bsp[:, None]
    flexible = np.zeros_like(units.separate_bsp)
    proposed_kw = propose(units, desk.inputs, outcome, movable, flexible, stretches_zero)
    lines = (
        (units.brp[row], units.code[row], int(desk.periods[at]), to_mw(proposed_kw[row, at]))
        for row, at in np.argwhere(proposed_kw != outcome.start_kw).tolist()
    )
    return write_csv(("brp", "unit", "period", "nomination_mw"), lines)
