"""Totals by zone. They are public once their hour is over, so reading them takes no actor."""

from datetime import date, timedelta
from typing import Any

from markets.balancing.models import UnitStatement
from markets.balancing.rules.totals import MB_COLUMNS, MSD_COLUMNS, mb_totals, msd_totals
from markets.balancing.rules.values import Market
from markets.common import clock
from markets.common.calendar import days_between, local_instant, period_count
from markets.common.quantities import empty_series
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.positions.gme.formats.datasets import Dataset, Figures, Key

COLUMNS = {Market.MSD: MSD_COLUMNS, Market.MB: MB_COLUMNS}


def totals_on(day: date, market: Market) -> list[dict[str, Any]]:
    """Rows with the columns of GME's own files."""
    rows = UnitStatement.objects.current().filter(day=day)
    if not (statements := list(rows.values_list("statement", flat=True))):
        return []
    zones = sorted({*GEOGRAPHIC_ZONES, *(statement.zone for statement in statements)})
    totals = (msd_totals if market == Market.MSD else mb_totals)(day, zones, statements)
    hours_over = (clock.now() - local_instant(day)) // timedelta(hours=1)
    named: list[dict[str, Any]] = [dict(zip(COLUMNS[market], row, strict=True)) for row in totals]
    return [row for row in named if row["hour"] <= hours_over]


def total_figures(dataset: Dataset, session: str, first: date, last: date) -> Figures:
    """The same, for GME's results API."""
    figures: Figures = {}
    for day in days_between(first, last) if session in COLUMNS else ():
        for row in totals_on(day, Market(session)):
            key = Key(day, session, dataset.name, row["zone"], row.get("servicetype", ""))
            if key not in figures:
                figures[key] = empty_series(len(dataset.measures), period_count(day))
            for line, measure in zip(figures[key], dataset.measures, strict=True):
                if (value := row[measure.column]) is not None:
                    line[row["period"] - 1] = int(value.scaleb(measure.decimals))
    return figures
