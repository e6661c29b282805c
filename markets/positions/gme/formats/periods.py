"""GME numbers a period by its hour, by its own number, or by both. Few files give a length."""

import polars as pl

from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.faults import gettext_noop
from markets.common.tables import Findings, check_periods
from markets.positions.gme.formats.datasets import GRANULARITIES

_HOUR, _PERIOD, _MINUTES = pl.col("hour"), pl.col("period"), pl.col("minutes")


def with_minutes(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Adds `minutes`, and counts `period` in that length."""
    # The API gives an hourly figure the period 0.
    rows = rows.with_columns(pl.when(_PERIOD > 0).then(_PERIOD))
    stated = pl.col("granularity").replace_strict(GRANULARITIES, default=None)
    by_hours = [
        pl.when(_agrees(minutes).all().over("day", "session")).then(minutes)
        for minutes in GRANULARITIES.values()
    ]
    hourly = pl.when(_PERIOD.is_null()).then(60)
    rows = rows.with_columns(minutes=pl.coalesce(stated, hourly, *by_hours, QUARTER_MINUTES))
    findings.add_rows(
        rows.filter(~_agrees(_MINUTES)),
        "bad_period",
        gettext_noop("Period %(period)s of %(minutes)s minutes doesn't lie in hour %(hour)s."),
        "period",
    )
    rows = rows.with_columns(_PERIOD.fill_null(pl.when(_MINUTES == 60).then(_HOUR)))
    message = gettext_noop("The row needs an hour or a period.")
    findings.add_rows(rows.filter(_PERIOD.is_null()), "missing_value", message, "period")
    rows = rows.drop_nulls("period")
    _check_against_days(rows, findings)
    return rows


def _agrees(minutes: int | pl.Expr) -> pl.Expr:
    return ((_PERIOD - 1) * minutes // 60 + 1 == _HOUR).fill_null(True)


def _check_against_days(rows: pl.DataFrame, findings: Findings) -> None:
    spans = rows.group_by("day", "minutes").agg(
        _PERIOD.min().alias("first"),
        _PERIOD.max(),
        pl.max("row"),
        is_bare=(_HOUR.is_null() & pl.col("granularity").is_null()).all(),
    )
    for span in spans.iter_rows(named=True):
        day, minutes = span["day"], span["minutes"]
        if span["is_bare"] and (span["first"], span["period"]) == (1, period_count(day, 60)):
            message = gettext_noop(
                "The periods of %(day)s may be hours or quarter-hours. Add the column hour."
            )
            findings.add_rows(pl.DataFrame([span]), "ambiguous_period", message, "period")
        elif span["period"] != period_count(day, minutes):
            part = rows.filter(day=day, minutes=minutes)
            check_periods(part, findings, day=day, minutes=minutes, series_key=["session"])
