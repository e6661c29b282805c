"""The congruity check, for any number of units and periods at once."""

import numpy as np

from markets.common.quantities import Integers
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.batches import batches
from nominations.rules.cuts import cut_to_position
from nominations.rules.groups import NO_GROUP, form_groups, sum_by
from nominations.rules.margins import reduce_to_margins, stretch
from nominations.rules.order_of_cuts import turns_of
from nominations.rules.start import nominated_implicitly, starting_values
from nominations.rules.values import Group, Inputs, Origin, Outcome, Units

__all__ = ["Group", "Inputs", "Origin", "Outcome", "Units", "check"]


def check(units: Units, inputs: Inputs, rules: NominationRules) -> Outcome:
    """DTF 22 MPE, section 2: margins, then position, then stretching; section 3: the balance."""
    outcome = _outside_any_group(units, inputs, rules)
    implicit = nominated_implicitly(units, rules)
    turns = turns_of(units, rules)
    periods = inputs.position_kw.shape[1]
    for groups, rows, group_of in batches(outcome.group_of, units.code, periods):
        given, count = inputs.of(rows), groups.stop - groups.start
        net_sale = -sum_by(given.position_kw, group_of, count)
        origin, start = starting_values(given, implicit[rows])
        within_margins = reduce_to_margins(start, given.min_kw, given.max_kw)
        within_position = cut_to_position(
            within_margins, net_sale, group_of, turns.of(rows), given.registered_at, rules
        )
        final = stretch(within_position, given.min_kw, given.max_kw, rules.stretches_zero)

        outcome.origin[rows] = origin
        outcome.start_kw[rows] = start
        outcome.within_margins_kw[rows] = within_margins
        outcome.within_position_kw[rows] = within_position
        outcome.final_kw[rows] = final
        outcome.net_sale_kw[groups] = net_sale
        outcome.balance_kw[groups] = net_sale - sum_by(final, group_of, count)
    return outcome


def _outside_any_group(units: Units, inputs: Inputs, rules: NominationRules) -> Outcome:
    """DTF 22 MPE, notes 2 and 7: these units' rows are their position. The rest is left to fill."""
    groups, group_of = form_groups(units, rules)
    outside = np.flatnonzero(group_of == NO_GROUP)
    sale_kw = -inputs.position_kw[outside]

    def by_unit(value: Integers | int) -> Integers:
        values = np.empty(inputs.position_kw.shape, dtype=np.int64)
        values[outside] = value
        return values

    group_shape = (len(groups), inputs.position_kw.shape[1])
    return Outcome(
        origin=by_unit(Origin.POSITION),
        start_kw=by_unit(sale_kw),
        within_margins_kw=by_unit(sale_kw),
        within_position_kw=by_unit(sale_kw),
        final_kw=by_unit(sale_kw),
        group_of=group_of,
        groups=groups,
        net_sale_kw=np.empty(group_shape, dtype=np.int64),
        balance_kw=np.empty(group_shape, dtype=np.int64),
    )
