"""The value from which every check starts."""

import numpy as np

from markets.common.quantities import EMPTY, Flags, Integers
from markets.common.vocabulary import BSP_TYPES
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.values import Inputs, Origin, Units


def nominated_implicitly(units: Units, rules: NominationRules) -> Flags:
    """Consultation, 3.3.1: the position stands in for a nomination, unless a separate BSP's."""
    has_bsp = np.array([type in BSP_TYPES for type in units.type], dtype=np.bool_)
    return ~(has_bsp & units.separate_bsp) & rules.implicit_nominations


def starting_values(inputs: Inputs, implicit: Flags) -> tuple[Integers, Integers]:
    """DTF 22 MPE, end of section 2: each start's origin, and its kW."""
    explicit = inputs.nomination_kw != EMPTY
    default_origin = np.where(implicit, Origin.IMPLICIT, Origin.NONE)[:, None]
    default_kw = inputs.position_kw * np.where(implicit, -1, 0)[:, None]
    return (
        np.where(explicit, Origin.EXPLICIT.value, default_origin),
        np.where(explicit, inputs.nomination_kw, default_kw),
    )
