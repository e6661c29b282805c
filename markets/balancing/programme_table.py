"""Binding programmes from one table to another, with no database."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from markets.balancing.rules.programme import Hour, binding_kwh
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.common import tables
from markets.common.calendar import period_count
from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import MAX_KW, MW_DECIMALS, to_decimal
from markets.common.vocabulary import Technology

_ORDINARY_HOURS = 24
_LAYOUT = tables.Layout(
    (
        tables.code("unit"),
        tables.keyword("technology", Technology),
        tables.integer("hour", 1, _ORDINARY_HOURS + 1),
        tables.number("energy_mwh", MW_DECIMALS, -MAX_KW, MAX_KW, "power_kw"),
        tables.number("ramp_up", MW_DECIMALS, 0, MAX_KW, "ramp_up_kw_per_min"),
        tables.number("ramp_down", MW_DECIMALS, 0, MAX_KW, "ramp_down_kw_per_min"),
    ),
    key=("unit", "hour"),
)
_NO_SUCH_HOUR = gettext_noop(
    "A day of %(count)s hours has no hour %(hour)s. If the clocks change, name the day with --day."
)
_HOURS_MISSING = gettext_noop(
    "%(unit)s lacks hour %(hours)s of %(count)s. If the clocks change, name the day with --day."
)
_TWO_TECHNOLOGIES = gettext_noop(
    "%(unit)s is %(technology)s here, but %(first)s in an earlier row."
)


def programme_table(document: tables.Document, day: date | None) -> tuple[bytes, list[Fault]]:
    """The result as CSV, and notes on how the table was read. Raises `Refused`."""
    table = tables.read_table(document, _LAYOUT, limited=False)
    frame = table.frame.with_columns(pl.col("unit", "technology").cast(pl.String))
    _require_whole_days(frame, period_count(day, HOUR_MINUTES) if day else _ORDINARY_HOURS)
    return tables.write_csv(("unit", "quarter", "energy_mwh"), _rows(frame)), table.notes


def _require_whole_days(frame: pl.DataFrame, count: int) -> None:
    findings = tables.Findings()
    beyond = frame.filter(pl.col("hour") > count)
    findings.add_rows(beyond, "no_such_hour", _NO_SUCH_HOUR, "hour", count=count)
    changed = frame.with_columns(first=pl.col("technology").first().over("unit")).filter(
        pl.col("technology") != pl.col("first")
    )
    findings.add_rows(changed, "two_technologies", _TWO_TECHNOLOGIES, "technology")
    units = frame.group_by("unit", maintain_order=True).agg("hour", pl.col("row").max())
    for unit, hours, row in units.iter_rows():
        if missing := sorted(set(range(1, count + 1)) - set(hours)):
            facts = {"unit": unit, "hours": ", ".join(map(str, missing)), "count": count}
            findings.add(Fault("hours_missing", _HOURS_MISSING, facts, row, "hour"))
    findings.raise_if_any()


def _rows(frame: pl.DataFrame) -> Iterator[tuple[object, ...]]:
    units = frame.sort("unit", "hour").group_by("unit", "technology", maintain_order=True)
    for unit, technology, *series in units.agg(*Hour._fields).iter_rows():
        quarters_kwh = binding_kwh(Technology(technology), list(map(Hour, *series)))
        for quarter, energy_kwh in enumerate(quarters_kwh, 1):
            yield unit, quarter, to_decimal(energy_kwh, MW_DECIMALS)
