"""Holds what a day's runs published to what their stored inputs give."""

from collections.abc import Iterator
from datetime import date

from markets.timetable.jobs import all_jobs
from markets.timetable.models import Run
from markets.timetable.queries import market_day


def finished_runs(day: date) -> list[Run]:
    return list(Run.objects.filter(day=day, state=Run.State.DONE).order_by("due_at", "id"))


def differences(run: Run) -> Iterator[str]:
    audit = all_jobs()[run.job].audit
    try:
        yield from audit(run, market_day(run.day, run.due_at).gates[run.gate])
    except Exception as error:
        # Damaged rows can break a computation in any way, and the other runs still want auditing.
        yield f"it can't be computed again: {error!r}"
