"""A unit's data over time, as spans of flow days."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from markets.common.calendar import ONE_DAY
from markets.registry.rules.titles import UnitData


class Span(NamedTuple):
    first_day: date
    last_day: date | None
    data: UnitData


def data_on(spans: Sequence[Span], day: date) -> UnitData | None:
    covering = (span for span in spans if span.first_day <= day <= (span.last_day or date.max))
    return next((span.data for span in covering), None)


def overlaid(spans: Sequence[Span], later: Span) -> list[Span]:
    """A new span replaces all that held from its first day on."""
    eve = later.first_day - ONE_DAY
    kept = [
        span._replace(last_day=min(span.last_day or eve, eve))
        for span in spans
        if span.first_day <= eve
    ]
    if kept and kept[-1].last_day == eve and kept[-1].data == later.data:
        return [*kept[:-1], later._replace(first_day=kept[-1].first_day)]
    return [*kept, later]


def turning_days(*timelines: Sequence[Span]) -> list[date]:
    """The days on which any of these timelines may say something new."""
    spans = [span for timeline in timelines for span in timeline]
    ends = (span.last_day + ONE_DAY for span in spans if span.last_day)
    return sorted({*(span.first_day for span in spans), *ends})


def changes(
    old: Sequence[Span], new: Sequence[Span]
) -> list[tuple[date, UnitData | None, UnitData | None]]:
    """Each turning day on which the two differ, with what each says."""
    days = ((day, data_on(old, day), data_on(new, day)) for day in turning_days(old, new))
    return [(day, before, after) for day, before, after in days if before != after]
