"""Keeps one run planned for every job at every gate."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db import transaction
from django.db.models import Max

from markets.common.calendar import ONE_DAY, days_between, flow_day
from markets.common.locks import lock
from markets.common.models import MarketClock
from markets.timetable.jobs import all_jobs
from markets.timetable.models import Run
from markets.timetable.queries import gates_on


def plan_ahead(now: datetime) -> None:
    """From the last day planned, however long ago, to the day after tomorrow."""
    last_planned = Run.objects.aggregate(day=Max("day"))["day"]
    first = last_planned + ONE_DAY if last_planned else flow_day(_starts_at())
    plan(days_between(first, flow_day(now) + 2 * ONE_DAY))


def replan_from(first_day: date) -> None:
    plan(Run.objects.filter(day__gte=first_day).dates("day", "day"))


def plan(days: Iterable[date]) -> None:
    for day in days:
        _plan_day(day)


@transaction.atomic
def _plan_day(day: date) -> None:
    """Brings the day's runs into line with its timetable, but for those that have begun."""
    lock("planning")
    starts_at = _starts_at()
    jobs = all_jobs().values()
    wanted = {
        (job.name, gate.name): (gate.at, gate.quarters[0], gate.quarters[-1])
        for gate in gates_on(day)
        for job in jobs
        if job.at == gate.kind and gate.at >= starts_at
    }
    outdated = []
    for run in Run.objects.filter(day=day):
        planned = (run.due_at, run.first_quarter, run.last_quarter)
        if run.started_at or wanted.get((run.job, run.gate)) == planned:
            wanted.pop((run.job, run.gate), None)
        else:
            outdated.append(run.pk)
    Run.objects.filter(pk__in=outdated).delete()
    Run.objects.bulk_create(
        Run(job=job, day=day, gate=gate, due_at=at, first_quarter=first, last_quarter=last)
        for (job, gate), (at, first, last) in wanted.items()
    )


def _starts_at() -> datetime:
    return MarketClock.objects.get().starts_at
