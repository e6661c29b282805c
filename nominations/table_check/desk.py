"""A table's rows as the arrays that the check takes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from markets.common.quantities import EMPTY, Integers
from markets.common.vocabulary import PortfolioKind, Side
from nominations.rules.congruity import Inputs, Units

# What every row of a unit repeats.
FACTS = (
    *("brp", "zone", "type", "side", "bsp", "priority"),
    *("portfolio", "portfolio_kind", "is_balance_unit"),
)
DEFAULTS = (
    pl.col("side").fill_null(Side.INJECTION.value),
    pl.col("bsp").fill_null(pl.col("brp")),
    pl.col("portfolio_kind").fill_null(PortfolioKind.PHYSICAL.value),
    pl.col("is_balance_unit").fill_null(False),
)


@dataclass(frozen=True)
class Desk:
    """`row` is each [unit, period]'s row in the table, or 0 where it has none.

    Such a cell has no position and no margins, so it changes nothing for its group.
    """

    units: Units
    inputs: Inputs
    periods: Integers
    row: Integers


def desk_of(frame: pl.DataFrame) -> Desk:
    facts = frame.filter(pl.col("unit").is_first_distinct()).sort("brp", "zone", "unit")
    periods = frame["period"].unique().sort().to_numpy()
    unit = frame["unit"].cast(pl.Enum(facts["unit"])).to_physical().cast(pl.Int64).to_numpy()
    cells = unit * len(periods) + np.searchsorted(periods, frame["period"].to_numpy())

    def dense(column: pl.Series, missing: int = 0) -> Integers:
        values = np.full((facts.height, len(periods)), missing, dtype=np.int64)
        values.ravel()[cells] = column.fill_null(missing).to_numpy()
        return values

    instants = frame["registered_at"]
    inputs = Inputs(
        position_kw=dense(frame["position_kw"]),
        nomination_kw=dense(frame["nomination_kw"], EMPTY),
        min_kw=dense(frame["min_kw"]),
        max_kw=dense(frame["max_kw"]),
        registered_at=dense(instants.dt.epoch("us"), EMPTY),
    )
    return Desk(_units(facts.with_columns(DEFAULTS)), inputs, periods, dense(frame["row"]))


def _units(facts: pl.DataFrame) -> Units:
    return Units(
        code=facts["unit"].to_list(),
        brp=facts["brp"].to_list(),
        zone=facts["zone"].to_list(),
        type=facts["type"].to_list(),
        side=facts["side"].to_list(),
        portfolio=facts["portfolio"].fill_null(facts["unit"]).to_list(),
        separate_bsp=(facts["bsp"] != facts["brp"]).to_numpy(),
        priority=facts["priority"].fill_null(1).to_numpy(),
        is_commercial=(facts["portfolio_kind"] == PortfolioKind.COMMERCIAL.value).to_numpy(),
        is_balance_unit=facts["is_balance_unit"].to_numpy(),
    )
