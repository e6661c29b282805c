"""What the hourly tables share. In each, `period` is the hour, and empty means every hour."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, TypeAlias

import polars as pl

from markets.balancing.queries.gates import MAX_HOURS
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.common.faults import gettext_noop
from markets.common.intake.kinds import Receipt
from markets.common.tables import Findings, Series, check_periods, integer
from markets.common.tables.columns import Column, Options, number

Row: TypeAlias = dict[str, Any]

MAX_CENTS = 10**10
# Held by whoever changes a day's results, commands or statements, or reads them to do so.
RESULTS_LOCK = "balancing"

HOUR = integer("period", 1, MAX_HOURS, blank=True, aliases=("hour", "ora"))
HOURLY = Series(HOUR_MINUTES)


def cents(name: str, into: str, options: Options, low: int = -MAX_CENTS) -> Column:
    return number(name, 2, low, MAX_CENTS, into, **options)


def check_hours(rows: pl.DataFrame, day: date, key: Sequence[str], findings: Findings) -> None:
    named = rows.drop_nulls("period")
    check_periods(named, findings, day=day, minutes=HOUR_MINUTES, series_key=key)


def refuse_repeated_rows(rows: pl.DataFrame, key: Sequence[str], findings: Findings) -> None:
    """For rows that repeat each other only once their defaults are filled in."""
    first = pl.col("row").min().over([*key, "period"])
    findings.add_rows(
        rows.with_columns(first=first).filter(pl.col("row") != pl.col("first")),
        "duplicate",
        gettext_noop("This is already given in row %(first)s."),
        "period",
    )


def in_time(rows: pl.DataFrame, open_hours: range, receipt: Receipt) -> pl.DataFrame:
    """The rows for open hours. The others are listed as late, and never block these."""
    is_late = (pl.col("period") < open_hours.start).fill_null(not open_hours)
    receipt.refused.add_rows(
        rows.filter(is_late).with_columns(hour=pl.col("period").fill_null(1)),
        "gate_closed",
        gettext_noop("Late: the gate for hour %(hour)s has closed."),
        "period",
    )
    return rows.filter(~is_late)


def by_hour(rows: pl.DataFrame, hours: range) -> Iterator[tuple[int, Row]]:
    """Rows for every hour come first, so that a row for one hour prevails."""
    for row in rows.sort("period", "row", nulls_last=False).iter_rows(named=True):
        for hour in [row["period"]] if row["period"] else hours:
            yield hour, row
