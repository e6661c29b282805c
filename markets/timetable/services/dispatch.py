"""The tick: finds the runs that are due and free to start."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone

from markets.common import clock
from markets.common.models import MarketClock
from markets.timetable.jobs import Job, all_jobs
from markets.timetable.models import Run
from markets.timetable.queries import since_last_tick
from markets.timetable.services import runs
from markets.timetable.services.planning import plan_ahead

# A queued run that no worker has claimed by then is queued again: the broker may have lost it.
REQUEUE_AFTER = timedelta(seconds=15)
# A punctual job stops waiting for a run this long under way, which is beyond any solver's limit.
PATIENCE = timedelta(minutes=35)
# So that most ticks write nothing.
TICK_NOTED_EVERY = timedelta(seconds=5)


@dataclass(frozen=True)
class Backlog:
    """The unfinished runs that are due."""

    # Those that wait for no other, in the order of their gates.
    ready: list[Run]
    # Those that will finish without anyone's help.
    under_way: list[Run]


def tick(send: Callable[[Run, Job], object]) -> int:
    """Sends each run that may start now, and counts them. A second tick finds none of them."""
    now = clock.now()
    plan_ahead(now)
    runs.fail_abandoned()
    jobs = all_jobs()
    sent = 0
    for run in backlog(now).ready:
        if _take_for_queue(run):
            send(run, jobs[run.job])
            sent += 1
    _reopen_once_caught_up()
    _note_tick()
    return sent


def run_due(for_at_most: timedelta = timedelta.max) -> None:
    """Runs what is due in this process, until nothing can start or the time is up."""
    began = time.monotonic()
    while tick(lambda run, job: runs.execute(run.pk)):
        if timedelta(seconds=time.monotonic() - began) > for_at_most:
            return


def backlog(now: datetime) -> Backlog:
    jobs = all_jobs()
    order = list(jobs)
    due = Run.objects.filter(due_at__lte=now, job__in=order).exclude(state=Run.State.DONE)
    unfinished = sorted(due, key=lambda run: (run.due_at, order.index(run.job), run.day))
    ready, under_way = [], []
    troubled: set[int] = set()
    for position, run in enumerate(unfinished):
        job = jobs[run.job]
        awaited = {earlier.pk for earlier in unfinished[:position] if _depends(run, job, earlier)}
        if job.punctual:
            awaited -= troubled
        if _in_trouble(run) or awaited & troubled:
            troubled.add(run.pk)
        else:
            under_way.append(run)
        if not awaited and run.state == Run.State.WAITING:
            ready.append(run)
    return Backlog(ready, under_way)


def _depends(run: Run, job: Job, earlier: Run) -> bool:
    if earlier.job == run.job:
        # A job's runs keep their order, but one that waits for staff doesn't stop its next day.
        return earlier.day == run.day or not _in_trouble(earlier)
    return (
        earlier.job in job.after
        and earlier.day == run.day
        and earlier.first_quarter <= run.last_quarter
        and run.first_quarter <= earlier.last_quarter
    )


def _in_trouble(run: Run) -> bool:
    overdue = run.first_queued_at is not None and timezone.now() - run.first_queued_at > PATIENCE
    return run.state == Run.State.FAILED or overdue


def _take_for_queue(run: Run) -> bool:
    now = timezone.now()
    if run.held_until and run.held_until > now:
        return False
    free = Q(held_until=None) | Q(held_until__lte=now)
    return bool(
        Run.objects.filter(free, pk=run.pk, state=Run.State.WAITING).update(
            held_until=now + REQUEUE_AFTER, first_queued_at=run.first_queued_at or now
        )
    )


def _reopen_once_caught_up() -> None:
    moved_to = MarketClock.objects.get().catching_up_to
    if moved_to and not backlog(moved_to).under_way:
        MarketClock.objects.filter(catching_up_to=moved_to).update(catching_up_to=None)


def _note_tick() -> None:
    age = since_last_tick()
    if age is None or age > TICK_NOTED_EVERY:
        MarketClock.objects.update(ticked_at=timezone.now())
