"""A fleet in which every unit is nominated, and the day that each operator sends for it."""

from dataclasses import replace

import numpy as np
import polars as pl

from benchmarks.national_day.fleet import Fleet, invent_fleet
from benchmarks.national_day.tables import WITHDRAWS
from tests.market import DAY


def nominating_fleet(unit_count: int) -> Fleet:
    """The units that the market would nominate itself become solar plants."""
    fleet = invent_fleet(DAY, unit_count)
    by_gme = WITHDRAWS | (pl.col("type") == "UVI")
    solar = {"type": "UnAP", "side": "injection", "technology": "solar"}
    changes = [
        pl.when(by_gme).then(pl.lit(value)).otherwise(name).alias(name)
        for name, value in solar.items()
    ]
    return replace(fleet, units=fleet.units.with_columns(changes))


def positions(fleet: Fleet) -> pl.DataFrame:
    return fleet.quarters.select("unit", "period", position_mw=-pl.col("forecast_mw"))


def days(fleet: Fleet, first_period: int) -> dict[str, pl.DataFrame]:
    """By operator. Each gate has other values, so that no version passes for another."""
    rows = fleet.quarters.filter(pl.col("period") >= first_period)
    forecast_kw = (pl.col("forecast_mw") * 1000).round().cast(pl.Int64)
    error_kw = 10 * np.random.default_rng(first_period).integers(0, 50, len(rows)) + first_period
    rows = rows.select("nominator", "unit", "period", power_kw=forecast_kw + error_kw)
    parts = rows.partition_by("nominator", as_dict=True, include_key=False)
    return {str(operator): part for (operator,), part in parts.items()}


def as_csv(day: pl.DataFrame) -> bytes:
    table = day.select("unit", "period", nomination_mw=pl.col("power_kw") / 1000)
    return table.write_csv(float_precision=3).encode()
