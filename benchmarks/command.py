"""`congrua check_nominations` from file to file, with the start of its process."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.italy import UNITS, Day, invent_day
from benchmarks.measuring import MEGABYTE, Cost, Result, cost_of_python, growth, size, speed_up
from markets.common.quantities import EMPTY, Integers

MEMORY_LIMIT = 1000 * MEGABYTE


def run() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        desk, result, expected = (Path(folder, f"{name}.csv") for name in ("desk", "out", "plain"))
        tenth = _command_cost(invent_day(UNITS // 10), desk, result)
        italy = _command_cost(invent_day(), desk, result)
        plain = cost_of_python("-m", "benchmarks.plain_script", desk, expected)
        if result.read_bytes() != expected.read_bytes():
            raise SystemExit("The command and the plain script disagree.")
    work = "The command, file to file"
    yield speed_up(work, italy.seconds, "a plain `csv` script", plain.seconds, times=6)
    yield Result(work, "Under 1 GB", size(italy.peak_bytes), italy.peak_bytes < MEMORY_LIMIT)
    yield growth(f"The command, {UNITS // 10:,} to {UNITS:,} units", tenth, italy)


def _command_cost(day: Day, desk: Path, result: Path) -> Cost:
    write_desk(day, desk)
    return cost_of_python("manage.py", "check_nominations", desk, "--out", result, repeats=5)


def write_desk(day: Day, path: Path) -> None:
    units, inputs = day.units, day.inputs
    facts = pl.DataFrame(
        {
            "unit": units.code,
            "brp": units.brp,
            "bsp": ["BSP" if separate else None for separate in units.separate_bsp],
            "zone": units.zone,
            "type": units.type,
            "side": units.side,
        }
    )
    unit, period = np.indices(inputs.position_kw.shape)
    facts[unit.ravel()].with_columns(
        period=period.ravel() + 1,
        position_mw=_megawatts(inputs.position_kw),
        nomination_mw=_megawatts(inputs.nomination_kw),
        min_mw=_megawatts(inputs.min_kw),
        max_mw=_megawatts(inputs.max_kw),
    ).write_csv(path, float_precision=3)


def _megawatts(power_kw: Integers) -> pl.Series:
    return pl.Series(power_kw.ravel()).replace(EMPTY, None) / 1000
