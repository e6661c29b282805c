"""The energy by which MSD and MB moved a unit: all that its statement pays or charges."""

import numpy as np

from markets.balancing.rules.quantities import signed
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import Statement
from markets.common.quantities import Integers


def moved_wh(statement: Statement, quarters: int) -> Integers:
    """By quarter-hours, and up is positive. An hour's energy is shared evenly."""
    by_quarter = np.zeros(quarters, dtype=np.int64)
    by_hour = np.zeros(quarters // QUARTERS_PER_HOUR, dtype=np.int64)
    for line in statement.lines:
        if line.quarter:
            by_quarter[line.quarter - 1] += signed(line.purpose, line.energy_wh)
        elif line.hour:
            by_hour[line.hour - 1] += signed(line.purpose, line.energy_wh)
    # An hour's lines of one side add up to whole kWh, so nothing is left over.
    return by_quarter + (by_hour // QUARTERS_PER_HOUR).repeat(QUARTERS_PER_HOUR)
