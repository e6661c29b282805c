"""How far the market has got with the gates that it missed. It is public."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Min, QuerySet

from markets.common.prepared import prepared
from markets.timetable.models import UNFINISHED, CatchUp, Run


class Progress(NamedTuple):
    run_count: int
    left_count: int
    # The gate of the oldest run that is left.
    oldest_due_at: datetime

    @property
    def done_count(self) -> int:
        return self.run_count - self.left_count


@prepared
def _catch_ups() -> QuerySet[CatchUp]:
    return CatchUp.objects.all()


def catch_up_progress() -> Progress | None:
    """None while the market is up to date."""
    if not (under_way := _catch_ups()):
        return None
    (catch_up,) = under_way
    left = Run.objects.filter(UNFINISHED, due_at__lte=catch_up.up_to).aggregate(
        count=Count("due_at"), oldest=Min("due_at")
    )
    if not left["count"]:
        return None
    return Progress(max(catch_up.run_count, left["count"]), left["count"], left["oldest"])
