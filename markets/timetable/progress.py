"""How far the market has got with the gates that it missed. It is public."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Min

from markets.timetable.models import UNFINISHED, CatchUp, Run


class Progress(NamedTuple):
    run_count: int
    left_count: int
    # The gate of the oldest run that is left.
    oldest_due_at: datetime

    @property
    def done_count(self) -> int:
        return self.run_count - self.left_count


def catch_up_progress() -> Progress | None:
    """None while the market is up to date."""
    if not (catch_up := CatchUp.objects.first()):
        return None
    left = Run.objects.filter(UNFINISHED, due_at__lte=catch_up.up_to).aggregate(
        count=Count("due_at"), oldest=Min("due_at")
    )
    if not left["count"]:
        return None
    return Progress(max(catch_up.run_count, left["count"]), left["count"], left["oldest"])
