"""The estimated CCT. It is public, so reading it takes no actor."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from guarantees.accounts.models import CctEstimate, SettledDay
from guarantees.accounts.rules.cct import LEAST_ESTIMATE_MICRO_EUR
from markets.timetable.models import Rulebook


class Estimate(NamedTuple):
    day: date
    estimate_micro_eur: int
    is_default: bool
    on_every_account: bool


def estimates_on(days: Collection[date]) -> dict[date, Estimate]:
    """For those of the days whose real CCT isn't known yet."""
    if not days:
        return {}
    span = (min(days), max(days))
    settled = set(SettledDay.objects.filter(day__range=span).values_list("day", flat=True))
    standing = CctEstimate.objects.current().filter(Q(day=None) | Q(day__range=span))
    stored = dict(standing.values_list("day", "estimate_micro_eur"))
    default = stored.get(None, LEAST_ESTIMATE_MICRO_EUR)
    latest_first = [(book.first_day, book.rules.pce) for book in Rulebook.objects.current()]
    return {
        day: Estimate(
            day,
            stored.get(day, default),
            day not in stored,
            next((r.cct_on_every_account for first, r in latest_first if first <= day), False),
        )
        for day in sorted(set(days) - settled)
    }
