"""The congruity check, for any number of units and periods at once."""

import numpy as np

from markets.timetable.rules.parameters import NominationRules
from nominations.rules.cuts import cut_to_position
from nominations.rules.groups import NO_GROUP, form_groups, sum_by
from nominations.rules.margins import reduce_to_margins, stretch
from nominations.rules.start import starting_values
from nominations.rules.values import Group, Inputs, Origin, Outcome, Units

__all__ = ["Group", "Inputs", "Origin", "Outcome", "Units", "check"]


def check(units: Units, inputs: Inputs, rules: NominationRules) -> Outcome:
    """DTF 22 MPE, section 2: margins, position, stretching; section 3: the balance."""
    groups, group_of = form_groups(units, rules)
    outside = group_of == NO_GROUP
    origin, start = starting_values(units, inputs, outside, rules)
    min_kw = np.where(outside[:, None], start, inputs.min_kw)
    max_kw = np.where(outside[:, None], start, inputs.max_kw)
    net_sale = -sum_by(inputs.position_kw, group_of, len(groups))
    margins = reduce_to_margins(start, min_kw, max_kw)
    position = cut_to_position(margins, net_sale, group_of, units, inputs.registered_at, rules)
    final = stretch(position, min_kw, max_kw)
    balance = net_sale - sum_by(final, group_of, len(groups))
    return Outcome(origin, start, margins, position, final, group_of, groups, net_sale, balance)
