"""HiGHS, with the options that an auction needs and every answer checked."""

from itertools import product
from math import inf
from time import monotonic

import numpy as np
from highspy import HighsModelStatus, HighsStatus

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.matrix import Columns, Floats
from markets.common.quantities import Integers
from markets.common.solving import Option, OutOfTime, new_highs, run_until, set_options

# The solver works in MW and €/MWh, where its tolerances are far below a kW and a cent.
KW_PER_MW = 1000
SAME_PRICE_EUR = 5e-7
SAME_POWER_KW = 1e-3
# What floats lose in a sum, as a share of the size of its terms.
RELATIVE_NOISE = 1e-14

OPTIONS: dict[str, Option] = {
    # It finds nothing to remove in an auction, and takes ten times as long as the solution.
    "presolve": "off",
    # By default HiGHS drops an entry of 1e-9, which is 1 kW in a block of the largest quantity.
    "small_matrix_value": 1e-12,
}
# A solve takes moments. One that stalls must leave time for another choice of blocks.
STALLED_SECONDS = 120.0
# A method that needs more steps than this for each row and column is going round in circles.
STEPS_PER_LINE = 50
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# The first starts from the last basis, the others afresh. The dual method can give up on a price
# that has no bound.
ATTEMPTS = (DUAL_SIMPLEX, DUAL_SIMPLEX, PRIMAL_SIMPLEX)
# HiGHS's own, then none: scaling a lopsided block scales the tolerances of its periods too.
SCALINGS = (2, 0)
NO_OPTIMUM = (
    HighsModelStatus.kInfeasible,
    HighsModelStatus.kUnbounded,
    HighsModelStatus.kUnboundedOrInfeasible,
)


def checked(status: HighsStatus) -> None:
    if status == HighsStatus.kError:
        raise ClearingFailed("HiGHS refused the model or an option.")


def indices(values: Integers) -> np.ndarray:
    return values.astype(np.int32)


class Program:
    """A minimisation, which starts each solution from the last."""

    def __init__(self, deadline: float = inf, **options: Option) -> None:
        self.highs = new_highs(**OPTIONS | options)
        self.deadline = deadline

    @classmethod
    def balancing(cls, needed: Floats, deadline: float = inf, **options: Option) -> "Program":
        """A row for each node, in which the columns must add up to what is needed."""
        program, none = cls(deadline, **options), np.zeros(0, np.int64)
        program.add_rows(Columns(len(needed), none, none, np.zeros(0)), needed, needed)
        return program

    def copy(self) -> "Program":
        program = Program(self.deadline)
        checked(program.highs.passModel(self.highs.getLp()))
        return program

    def add_rows(self, rows: Columns, low: Floats, high: Floats) -> None:
        entries = (len(rows.node), indices(rows.starts), indices(rows.node), rows.value)
        checked(self.highs.addRows(rows.count, low, high, *entries))

    def add_columns(self, columns: Columns, cost: Floats, low: Floats, high: Floats) -> None:
        entries = (len(columns.node), indices(columns.starts), indices(columns.node), columns.value)
        checked(self.highs.addCols(columns.count, cost, low, high, *entries))

    def set_bounds(self, columns: Integers, low: Floats, high: Floats) -> None:
        checked(self.highs.changeColsBounds(len(columns), indices(columns), low, high))

    def drop_rows(self, rows: Integers) -> None:
        """They keep their places, but bound nothing."""
        for row in rows.tolist():
            checked(self.highs.changeRowBounds(row, -np.inf, np.inf))

    def set_costs(self, cost: Floats) -> None:
        checked(self.highs.changeColsCost(len(cost), indices(np.arange(len(cost))), cost))

    def solve(self, *, doubting: bool = False) -> bool:
        """Whether there is an optimum. If `doubting`, it says no only after every attempt."""
        highs = self.highs
        if not highs.getNumCol():
            return bool(np.all(np.abs(highs.getLp().row_lower_) < SAME_POWER_KW / KW_PER_MW))
        steps = STEPS_PER_LINE * (highs.getNumCol() + highs.getNumRow())
        set_options(highs, simplex_iteration_limit=steps, qp_iteration_limit=steps)
        has_none = False
        for scaling, method in product(SCALINGS, ATTEMPTS):
            set_options(highs, simplex_strategy=method, simplex_scale_strategy=scaling)
            status = run_until(highs, min(self.deadline, monotonic() + STALLED_SECONDS))
            if status == HighsModelStatus.kOptimal:
                return True
            if status == HighsModelStatus.kTimeLimit:
                raise OutOfTime("The time limit is reached.")
            has_none |= status in NO_OPTIMUM
            if has_none and not doubting:
                break
            highs.clearSolver()
        if has_none:
            return False
        raise ClearingFailed(f"HiGHS stopped: {highs.modelStatusToString(status)}.")

    def settle(self, cost: Floats) -> Floats | None:
        """The optimum for this aim, if any. Later aims can't spoil it."""
        self.set_costs(cost)
        if not self.solve():
            return None
        # Whatever has a reduced cost can't move without spoiling this aim, so it stays.
        values = self.values()
        settled = np.flatnonzero(np.abs(self.highs.getSolution().col_dual) > SAME_PRICE_EUR)
        self.set_bounds(settled, values[settled], values[settled])
        return values

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value, float)
