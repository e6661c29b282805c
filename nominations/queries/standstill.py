"""For how long nothing that the congruity check reads has changed."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Min, Q, QuerySet

from markets.positions.models import Trade
from markets.registry.models import Aggregation, Delegation, Margins, Registration
from markets.timetable.models import GateMove, Rulebook
from nominations.models import Nomination

VERSION_INSTANTS = ("received_at", "superseded_at")


def first_change(day: date, since: datetime, until: datetime) -> datetime | None:
    """Of any input to this day's checks, both instants included."""
    firsts: list[datetime | None] = []
    for rows, names in _inputs(day):
        within = {
            f"first_{name}": Min(name, filter=Q(**{f"{name}__range": (since, until)}))
            for name in names
        }
        firsts += rows.aggregate(**within).values()
    return min(filter(None, firsts), default=None)


def _inputs(day: date) -> Iterator[tuple[QuerySet, tuple[str, ...]]]:
    """Each table that a check reads, with the instants between which its rows count."""
    for dated in (Nomination, Margins, GateMove):
        yield dated.objects.filter(day=day), VERSION_INSTANTS
    for lasting in (Registration, Aggregation, Rulebook):
        yield lasting.objects.filter(first_day__lte=day), VERSION_INSTANTS
    delegations = Delegation.objects.filter(first_day__lte=day, last_day__gte=day)
    yield delegations, ("accepted_at", "ended_at")
    yield Trade.objects.filter(session__day=day), ("effective_at",)
