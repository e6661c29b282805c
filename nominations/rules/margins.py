"""The two steps that hold a unit to its own margins."""

import numpy as np

from markets.common.quantities import Integers


def reduce_to_margins(start: Integers, min_kw: Integers, max_kw: Integers) -> Integers:
    """DTF 22 MPE, section 2, step 1: toward zero, and never across it."""
    return stretch(start, np.minimum(min_kw, 0), np.maximum(max_kw, 0))


def stretch(value: Integers, min_kw: Integers, max_kw: Integers, zero_too: bool = True) -> Integers:
    """DTF 22 MPE, section 2, step 3: into the margins, which may lie away from zero.

    Without `zero_too`, a value of 0 stays: the text under TIDE tests only those above or below it.
    """
    stretched = np.minimum(np.maximum(value, min_kw), max_kw)
    return stretched if zero_too else stretched * (value != 0)
