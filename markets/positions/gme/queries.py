"""Results in GME's terms, imported or Congrua's own. They are public, so reading takes no actor."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import TypeAlias

from django.db.models import QuerySet

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import Integers
from markets.common.wiring import wiring
from markets.positions.gme.formats.datasets import (
    AUCTIONS,
    MAX_DAYS,
    PRICES,
    VOLUMES,
    Dataset,
    Figures,
    Key,
)
from markets.positions.gme.formats.writing import Day
from markets.positions.gme.models import Series
from markets.positions.models import DAY_AHEAD_SESSION, Prices, Session
from markets.positions.prices import published_minutes
from markets.registry.models import Zone

# What a market has published itself, of a dataset and a session, from one day to another.
FigureSource: TypeAlias = Callable[[Dataset, str, date, date], Figures]


def published_days(dataset: Dataset, session: str, first: date, last: date) -> list[Day]:
    """Those that have figures. A day's imported ones stand before Congrua's own."""
    if not 0 <= (last - first).days < MAX_DAYS:
        message = gettext_noop("The last day must lie within a year from the first.")
        raise Refused(Fault("bad_day", message, column="last_day"))
    if dataset.sessions != AUCTIONS:
        (session,) = dataset.sessions
    if dataset is PRICES:
        prices = Prices.objects.current().filter(session__day__range=(first, last))
        return by_days(dataset, price_figures(prices.filter(session__name=session)))
    stored = Series.objects.current().filter(dataset=dataset.name, session=session)
    figures = series_figures(stored.filter(day__range=(first, last)))
    imported = {key.day for key in figures}
    for source in wiring().own_figures:
        own = source(dataset, session, first, last)
        figures |= {key: series for key, series in own.items() if key.day not in imported}
    return by_days(dataset, figures)


def by_days(dataset: Dataset, figures: Figures) -> list[Day]:
    sessions: dict[tuple[date, str], Figures] = defaultdict(dict)
    for key, series in figures.items():
        if key.dataset == dataset.name:
            sessions[key.day, key.session][key] = series
    return [
        Day(day, session, dataset, published_minutes(day, session, own.values()), own)
        for (day, session), own in sorted(sessions.items())
    ]


def price_figures(prices: QuerySet[Prices]) -> Figures:
    rows = prices.values_list("session__day", "session__name", "zone", "price_micro_eur")
    return {Key(day, name, PRICES.name, zone): series[None] for day, name, zone, series in rows}


def series_figures(series: QuerySet[Series]) -> Figures:
    return {Key(*key): values for *key, values in series.values_list(*Key._fields, "values")}


def standing_figures(days: Iterable[date]) -> Figures:
    """All that is stored for these days."""
    chosen = list(days)
    prices = price_figures(Prices.objects.current().filter(session__day__in=chosen))
    return prices | series_figures(Series.objects.current().filter(day__in=chosen))


def imported_volumes(day: date) -> dict[str, Integers]:
    """What each of the registry's zones bought plus what it sold in MGP, in kW by quarter-hours."""
    rows = Series.objects.current().filter(
        day=day, session=DAY_AHEAD_SESSION, dataset=VOLUMES.name, zone__in=Zone.objects.values("pk")
    )
    return {zone: kw.clip(min=0).sum(axis=0) for zone, kw in rows.values_list("zone", "values")}


def sessions_on(day: date) -> list[str]:
    """MGP, and the other auctions that have results."""
    opened = Session.objects.filter(day=day).values_list("name", flat=True)
    imported = Series.objects.current().filter(day=day).values_list("session", flat=True)
    known = {DAY_AHEAD_SESSION, *opened, *imported.distinct()}
    return [name for name in AUCTIONS if name in known]


def is_imported(day: Day) -> bool:
    if day.dataset is PRICES:
        return Session.objects.get(day=day.day, name=day.session).is_imported
    stored = Series.objects.current().filter(day=day.day, session=day.session)
    return stored.filter(dataset=day.dataset.name).exists()
