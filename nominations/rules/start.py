"""The value from which every check starts."""

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers
from markets.common.vocabulary import BSP_TYPES
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.values import Inputs, Origin, Units


def starting_values(
    units: Units, inputs: Inputs, outside: Flags, rules: NominationRules
) -> tuple[Integers, Integers]:
    """DTF 22 MPE, section 2, last paragraph: the origin and the kW of each start."""
    has_bsp = np.array([type in BSP_TYPES for type in units.type], dtype=np.bool_)
    implicit = ~(has_bsp & units.separate_bsp) & rules.implicit_nominations
    default = np.select([outside, implicit], [Origin.POSITION, Origin.IMPLICIT], Origin.NONE)
    explicit = (inputs.nomination_kw != EMPTY) & ~outside[:, None]
    default_kw = np.where((outside | implicit)[:, None], -inputs.position_kw, 0)
    return (
        np.where(explicit, Origin.EXPLICIT, default[:, None]),
        np.where(explicit, inputs.nomination_kw, default_kw),
    )
