"""Sends the invented day to a sandbox, through the services that the doors use."""

import numpy as np
import polars as pl

from benchmarks.italy import Day
from markets.common.actors import Actor, Door, Role
from markets.common.quantities import EMPTY, Integers
from markets.common.tables import Upload
from markets.positions.services.imports import import_positions
from markets.registry.services.margins import submit_margins
from markets.registry.services.units import register_units
from nominations.services.submit import submit_nominations
from tests.market import DAY, EVE, STAFF, Market, accepted, at


def store_day(day: Day) -> Market:
    """The units, and their margins, positions and nominations for `DAY`, at 14:00 on its eve."""
    market = Market(at(EVE, 14))
    accepted(register_units(STAFF, _upload(unit_table(day)), add_operators=True))
    accepted(submit_margins(STAFF, _upload(margin_table(day)), DAY))
    positions = _cells(day, position_mw=day.inputs.position_kw).drop("brp")
    accepted(import_positions(STAFF, _upload(positions), DAY))
    for brp, rows in nomination_tables(day).items():
        trader = Actor("benchmark", Door.COMMAND, brp, Role.TRADER)
        accepted(submit_nominations(trader, _upload(rows), DAY))
    return market


def unit_table(day: Day) -> pl.DataFrame:
    units, inputs = day.units, day.inputs
    return pl.DataFrame(
        {
            "unit": units.code,
            "brp": units.brp,
            "zone": units.zone,
            "type": units.type,
            "side": units.side,
            "min_mw": np.minimum(inputs.min_kw.min(axis=1), 0) / 1000,
            "max_mw": inputs.max_kw.max(axis=1) / 1000,
        }
    )


def margin_table(day: Day) -> pl.DataFrame:
    min_kw, max_kw = day.inputs.min_kw, day.inputs.max_kw
    return _cells(
        day,
        min_mw=np.minimum(min_kw, 0),
        max_mw=max_kw,
        interval_min_mw=np.where(min_kw > 0, min_kw, EMPTY),
        interval_max_mw=np.where(min_kw > 0, max_kw, EMPTY),
    ).drop("brp")


def nomination_tables(day: Day) -> dict[str, pl.DataFrame]:
    cells = _cells(day, nomination_mw=day.inputs.nomination_kw).drop_nulls()
    return {str(brp): rows.drop("brp") for (brp,), rows in cells.group_by("brp")}


def _cells(day: Day, **columns_kw: Integers) -> pl.DataFrame:
    units, periods = day.inputs.position_kw.shape
    rows = np.arange(units).repeat(periods)
    return pl.DataFrame(
        {
            "unit": pl.Series(day.units.code).gather(rows),
            "brp": pl.Series(day.units.brp).gather(rows),
            "period": np.tile(np.arange(1, periods + 1), units),
            **{
                name: pl.Series(np.where(kw == EMPTY, np.nan, kw / 1000).ravel(), nan_to_null=True)
                for name, kw in columns_kw.items()
            },
        }
    )


def _upload(table: pl.DataFrame) -> Upload:
    return Upload("table.csv", table.write_csv(float_precision=3).encode())
