"""A month is settled when nothing more is to happen to any of its days."""

from collections.abc import Iterator

from guarantees.cover.models import Share
from guarantees.cover.queries.dues import open_weeks
from markets.common import clock
from markets.common.spans import Span
from markets.timetable.models import UNFINISHED, Run
from settlement.imbalance.queries.settled import gaps, pending_days

NAMED = 10


def why_unsettled(month: Span, with_gaps: bool = False) -> Iterator[str]:
    """`with_gaps` gives up waiting for the readings and prices that Terna has not sent."""
    if clock.today() <= month.last_day:
        yield "it has not ended"
        return
    for reasons in (_runs, _weeks, _pending, *(() if with_gaps else (_gaps,))):
        found = list(reasons(month))
        yield from found[:NAMED]
        if len(found) > NAMED:
            yield f"and {len(found) - NAMED} more of that kind"


def _runs(month: Span) -> Iterator[str]:
    for run in Run.objects.filter(UNFINISHED, day__range=month.ends):
        yield f"the run {run} is {run.state}"


def _weeks(month: Span) -> Iterator[str]:
    for week in open_weeks(last_day=month.last_day):
        if Span.week_of(week.monday).last_day >= month.first_day:
            verb = "owes" if week.due_eur > 0 else "is owed"
            yield (
                f"{week.operator} {verb} {abs(week.due_eur):,.2f} € "
                f"on {Share(week.share).label} for the week of {week.monday}"
            )


def _pending(month: Span) -> Iterator[str]:
    for day in pending_days(month):
        yield f"the imbalance of {day} is about to be settled again"


def _gaps(month: Span) -> Iterator[str]:
    for gap in gaps(None, month):
        yield f"the imbalance of {gap.day} lacks readings or prices (--with-gaps accepts that)"
