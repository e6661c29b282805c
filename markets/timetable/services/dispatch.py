"""The tick: finds the runs that are due and free to start.

It reads today's runs and a few days of any backlog, so its cost doesn't depend on how long the
market stood still.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import groupby

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from markets.common import clock
from markets.common.calendar import flow_day, local_instant
from markets.common.locks import STAMP_LOCK, lock
from markets.common.models import MarketClock
from markets.timetable.jobs import Cue, Job, all_jobs, cue_due
from markets.timetable.models import UNFINISHED, CatchUp, Run
from markets.timetable.queries import since_last_tick
from markets.timetable.services import runs
from markets.timetable.services.planning import plan_ahead

# A queued run that no worker has claimed by then is queued again: the broker may have lost it.
REQUEUE_AFTER = timedelta(seconds=15)
# A punctual job stops waiting for a run this long under way, which is beyond any solver's limit.
PATIENCE = timedelta(minutes=35)
# So that most ticks write nothing.
TICK_NOTED_EVERY = timedelta(seconds=5)
# The market is catching up if a run is only free to start this long after its gate.
BEHIND_AFTER = timedelta(minutes=5)
# Of the past days, so few are worked on at once that no queue fills up ahead of today's gates.
DAYS_AT_ONCE = 2
# A tick that executes runs itself stops after this long, to see whether a new gate has closed.
LONGEST_TICK = timedelta(seconds=1)
# A cue that is later than this was missed in a stop, and is played as after a move of the clock.
CUE_MISSED_AFTER = timedelta(minutes=2)


@dataclass(frozen=True)
class Backlog:
    """The unfinished runs that are due: today's, and those of the past days whose turn it is."""

    # Those that wait for no other, the most urgent first.
    ready: list[Run]
    # Those that will finish without anyone's help. It is empty only if no day has any.
    under_way: list[Run]
    # For each run under way, the ids of those that it waits for.
    awaited: dict[int, set[int]] = field(default_factory=dict)


def tick(send: Callable[[Run, Job], object]) -> int:
    """Sends each run that may start now, and counts them. A second tick finds none of them.

    If `send` returns True, it has finished the run, and what waited for that is sent too.
    """
    now = clock.now()
    plan_ahead(now)
    runs.fail_abandoned()
    cue = cue_due(now)
    if cue and now - cue.at > CUE_MISSED_AFTER:
        _close_until_caught_up(now)
    due = backlog(cue.at if cue else now)
    _note_falling_behind(due, now)
    sent = _send_free(due, send)
    if cue and not (due.under_way and backlog(cue.at).under_way) and _play(cue):
        sent += 1
        cue = cue_due(now)
    if not cue:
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
    """Jobs that carry on from day to day catch up first, as today's gates need them.

    Today's gates come next. What a past day needs for itself alone comes last.
    """
    jobs, today = all_jobs(), flow_day(now)
    due = Run.objects.filter(UNFINISHED, due_at__lte=now).defer("summary", "error")
    past = due.filter(day__lt=today)
    carrying_on = [job.name for job in jobs.values() if not job.each_day_alone]
    waits = _Waits(jobs)
    if waits.add_first_days(past.filter(job__in=_with_awaited(carrying_on, jobs))):
        waits.hold_back(carrying_on)
    elif not waits.under_way:
        waits.add_first_days(past)
    for _, of_one_day in groupby(due.filter(day__gte=today).order_by("day"), key=_day):
        waits.add_day(of_one_day)

    def urgency(run: Run) -> tuple[bool, datetime, int, date]:
        return run.day < today and jobs[run.job].each_day_alone, *waits.place(run), run.day

    under_way = sorted(waits.under_way, key=urgency)
    free = [run for run in under_way if not waits.awaited[run.pk]]
    # A run that has long been in the queue no longer counts as under way, but is still sent.
    ready = [run for run in (*free, *waits.overdue.values()) if run.state == Run.State.WAITING]
    return Backlog(ready, under_way, waits.awaited)


class _Waits:
    """Who waits for whom among unfinished runs, which are added day after day."""

    # Stands for a run of a day that wasn't read.
    UNREAD = 0

    def __init__(self, jobs: dict[str, Job]) -> None:
        self.jobs = jobs
        self.order = {name: position for position, name in enumerate(jobs)}
        self.under_way: list[Run] = []
        self.overdue: dict[int, Run] = {}
        self.awaited: dict[int, set[int]] = {}
        self.last_of: dict[str, int] = {}

    def place(self, run: Run) -> tuple[datetime, int]:
        return run.due_at, self.order[run.job]

    def add_first_days(self, due: QuerySet[Run]) -> bool:
        """Adds days until enough have a run under way. Says whether others are left."""
        read: list[date] = []
        busy = 0
        while day := _first_day(due.exclude(day__in=read)):
            if busy == DAYS_AT_ONCE:
                return True
            read.append(day)
            busy += self.add_day(due.filter(day=day))
        return False

    def hold_back(self, jobs: Iterable[str]) -> None:
        self.last_of |= dict.fromkeys(jobs, self.UNREAD)

    def add_day(self, unfinished: Iterable[Run]) -> bool:
        """Says whether any of them is under way."""
        before = len(self.under_way)
        earlier: dict[str, list[Run]] = defaultdict(list)
        troubled: set[int] = set()
        for run in sorted((run for run in unfinished if run.job in self.jobs), key=self.place):
            job = self.jobs[run.job]
            awaited = {
                other.pk for name in job.after for other in earlier[name] if _overlap(run, other)
            }
            own = (other.pk for other in reversed(earlier[run.job]))
            if job.punctual:
                awaited -= troubled
                own = (pk for pk in own if pk not in troubled)
            # A job's runs keep their order, but one that waits for staff doesn't stop its next day.
            if (previous := next(own, self.last_of.get(run.job))) is not None:
                awaited.add(previous)
            earlier[run.job].append(run)
            if _in_trouble(run) or awaited & troubled:
                troubled.add(run.pk)
                if not awaited:
                    self.overdue[run.pk] = run
                continue
            self.under_way.append(run)
            self.awaited[run.pk] = awaited
            if not job.each_day_alone:
                self.last_of[run.job] = run.pk
        return len(self.under_way) > before


def _first_day(due: QuerySet[Run]) -> date | None:
    """Not always that of the oldest run: a day's first gates close before the last of its eve."""
    days = due.values_list("day", flat=True)
    if not (day := days.first()):
        return None
    return min(days.filter(due_at__lte=local_instant(day)), default=day)


def _with_awaited(names: list[str], jobs: dict[str, Job]) -> list[str]:
    """These jobs, and all that they wait for."""
    more = {other for name in names for other in jobs[name].after if other in jobs} - set(names)
    return _with_awaited([*names, *sorted(more)], jobs) if more else names


def _day(run: Run) -> date:
    return run.day


def _overlap(run: Run, other: Run) -> bool:
    return other.first_quarter <= run.last_quarter and run.first_quarter <= other.last_quarter


def _in_trouble(run: Run) -> bool:
    overdue = run.first_queued_at is not None and timezone.now() - run.first_queued_at > PATIENCE
    return run.state == Run.State.FAILED or overdue


def _send_free(due: Backlog, send: Callable[[Run, Job], object]) -> int:
    jobs, began = all_jobs(), time.monotonic()
    finished: set[int] = set()
    sent = 0
    overdue = [run for run in due.ready if run.pk not in due.awaited]
    for run in (*due.under_way, *overdue):
        is_free = run.state == Run.State.WAITING and due.awaited.get(run.pk, finished) <= finished
        if is_free and _take_for_queue(run):
            sent += 1
            if send(run, jobs[run.job]) is True:
                finished.add(run.pk)
                if timedelta(seconds=time.monotonic() - began) > LONGEST_TICK:
                    break
    return sent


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


def _play(cue: Cue) -> bool:
    """While nobody else may write, it acts at its own instant, before the gates that follow it."""
    if not clock.is_catching_up():
        return cue.play()
    with clock.turned_back_to(cue.at):
        return cue.play()


def _close_until_caught_up(now: datetime) -> None:
    if not clock.is_catching_up():
        with transaction.atomic():
            lock(STAMP_LOCK, shared=False)
            MarketClock.objects.update(catching_up_to=now)


def _note_falling_behind(due: Backlog, now: datetime) -> None:
    missed = any(not run.first_queued_at and now - run.due_at > BEHIND_AFTER for run in due.ready)
    if missed and not CatchUp.objects.filter(up_to__gt=now - BEHIND_AFTER).exists():
        overdue = Run.objects.filter(UNFINISHED, due_at__lte=now)
        known, is_new = CatchUp.objects.get_or_create(
            pk=1, defaults={"up_to": now, "run_count": overdue.count()}
        )
        if not is_new:
            added = Run.objects.filter(UNFINISHED, due_at__gt=known.up_to, due_at__lte=now).count()
            CatchUp.objects.update(up_to=now, run_count=known.run_count + added)


def _reopen_once_caught_up() -> None:
    moved_to = MarketClock.objects.get().catching_up_to
    behind = CatchUp.objects.values_list("up_to", flat=True).first()
    ends = {end for end in (moved_to, behind) if end}
    for end in sorted(ends):
        if backlog(end).under_way:
            return
        MarketClock.objects.filter(catching_up_to=end).update(catching_up_to=None)
        CatchUp.objects.filter(up_to=end).delete()


def _note_tick() -> None:
    age = since_last_tick()
    if age is None or age > TICK_NOTED_EVERY:
        MarketClock.objects.update(ticked_at=timezone.now())
