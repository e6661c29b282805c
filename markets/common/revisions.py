"""Tells a process whether what it keeps in memory still holds.

A writer revises a topic in the transaction of its change. A reader takes the topic's revision
first, then reads the data, and may keep it for as long as the revision stays the same.
"""

import secrets
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Func, QuerySet, Sum

from markets.common.keeping import once_per_request
from markets.common.models import Revision
from markets.common.prepared import prepared
from markets.common.probes import probe

# All that is changed with every other writer kept out: the registry's tables, link limits,
# aggregation, rulebooks, gates, the sandbox's clock.
MARKET = "market"
# The same, but for the clock, which in a sandbox may move every few seconds.
SETUP = "setup"
# Suspensions, and delegations on the markets.
STANDING = "standing"
# So that the sum of a topic's marks fits in 64 bits.
_MARK_BITS = 52


def margins_on(day: date) -> str:
    return f"margins:{day}"


def results_on(day: date) -> str:
    """The trades and flows of the auctions, and all that are imported."""
    return f"results:{day}"


def desk_of(operator: str) -> str:
    """The nominations of the units that concern it, and its notes on findings."""
    return f"desk:{operator}"


@transaction.atomic(savepoint=False)
def revise(*topics: str) -> None:
    """Adds a mark, and clears away those that nobody else is clearing. So no writer ever waits."""
    earlier = Revision.objects.filter(topic__in=topics).select_for_update(skip_locked=True)
    if ids := list(earlier.values_list("pk", flat=True)):
        Revision.objects.filter(pk__in=ids).delete()
    Revision.objects.bulk_create(
        Revision(topic=topic, mark=secrets.randbits(_MARK_BITS)) for topic in set(topics)
    )


def revision_of(topic: str) -> QuerySet:
    """As part of a `probe`. Revisions are only equal or not: they have no order."""
    return Revision.objects.filter(topic=topic).values(figure=Func("mark", function="SUM"))


@probe
def revisions_of(*topics: str) -> list[QuerySet]:
    """One for each topic, in one query. It is None for a topic that was never revised."""
    return [revision_of(topic) for topic in topics]


@once_per_request
def version_of(*topics: str) -> frozenset[tuple[str, int]]:
    """For `keeping`. One statement serves all topics, so it suits those of single operators."""
    return frozenset(_sums(topics))


def setup_version() -> frozenset[tuple[str, int]]:
    """Of the timetable and the fleet, with its titles."""
    return version_of(SETUP, STANDING)


@prepared
def _sums(topics: Sequence[str]) -> QuerySet:
    return Revision.objects.filter(topic__in=topics).values_list("topic").annotate(Sum("mark"))
