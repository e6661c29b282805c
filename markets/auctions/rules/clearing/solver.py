"""HiGHS, with the options that an auction needs and every answer checked."""

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.matrix import Columns, Floats
from markets.common.quantities import Integers

# The solver works in MW and €/MWh, where its tolerances are far below a kW and a cent.
KW_PER_MW = 1000
SAME_PRICE_EUR = 5e-7
SAME_POWER_KW = 1e-3

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    # A forked worker would wait for ever on threads that only its parent has.
    "threads": 1,
    # It finds nothing to remove in an auction, and takes ten times as long as the solution.
    "presolve": "off",
}
# Prices and rounding take moments. Should one ever stall, the run fails and doesn't hang.
STALLED_SECONDS = 120.0
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# The first starts from the last basis, the others afresh. The dual method can give up on a price
# that has no bound.
ATTEMPTS = (DUAL_SIMPLEX, DUAL_SIMPLEX, PRIMAL_SIMPLEX)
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

    def __init__(self, **options: bool | int | float | str) -> None:
        self.highs = Highs()
        for name, value in (OPTIONS | options).items():
            checked(self.highs.setOptionValue(name, value))

    @classmethod
    def balancing(cls, needed: Floats, **options: bool | int | float | str) -> "Program":
        """A row for each node, in which the columns must add up to what is needed."""
        program, none = cls(**options), np.zeros(0, np.int64)
        program.add_rows(Columns(len(needed), none, none, np.zeros(0)), needed, needed)
        return program

    def add_rows(self, rows: Columns, low: Floats, high: Floats) -> None:
        entries = (len(rows.node), indices(rows.starts), indices(rows.node), rows.value)
        checked(self.highs.addRows(rows.count, low, high, *entries))

    def add_columns(self, columns: Columns, cost: Floats, low: Floats, high: Floats) -> None:
        entries = (len(columns.node), indices(columns.starts), indices(columns.node), columns.value)
        checked(self.highs.addCols(columns.count, cost, low, high, *entries))

    def set_bounds(self, columns: Integers, low: Floats, high: Floats) -> None:
        checked(self.highs.changeColsBounds(len(columns), indices(columns), low, high))

    def set_costs(self, cost: Floats) -> None:
        checked(self.highs.changeColsCost(len(cost), indices(np.arange(len(cost))), cost))

    def solve(self) -> bool:
        """Whether there is an optimum."""
        if not self.highs.getNumCol():
            return bool(np.all(np.abs(self.highs.getLp().row_lower_) < SAME_POWER_KW / KW_PER_MW))
        for method in ATTEMPTS:
            checked(self.highs.setOptionValue("simplex_strategy", method))
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == HighsModelStatus.kOptimal or status in NO_OPTIMUM:
                return status == HighsModelStatus.kOptimal
            self.highs.clearSolver()
        raise ClearingFailed(f"HiGHS stopped: {self.highs.modelStatusToString(status)}.")

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value, float)
