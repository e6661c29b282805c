"""Prometheus metrics. They are read from the database, so any web process gives the same."""

from collections.abc import Iterator
from datetime import timedelta
from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, F, Max, Min
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from markets.common import clock, counters, storage
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.models import JournalEntry, Notice, Submission
from markets.registry.queries.tokens import user_of_token
from markets.timetable.jobs import all_jobs
from markets.timetable.models import Run
from markets.timetable.progress import catch_up_progress
from markets.timetable.queries import since_last_tick

RECENT = timedelta(hours=1)
# Prometheus keeps the label `job` for itself, so rules must ask for `market_job`.
JOB = ["market_job", "job"]
# The stream's process notes there how many it has open.
STREAMS_KEY = "open-streams"


class Market(Collector):
    def collect(self) -> Iterator[Metric]:
        now = clock.now()
        overdue = Run.objects.filter(due_at__lte=now).exclude(state=Run.State.DONE).order_by()
        oldest = dict(overdue.values_list("job").annotate(Min("due_at")))
        yield _by(
            "gate_lateness_seconds",
            "How long the job's oldest unfinished run has been due.",
            JOB,
            {
                job.name: (now - oldest.get(job.name, now)).total_seconds()
                for job in all_jobs().values()
            },
        )
        near = Run.objects.filter(day__gte=flow_day(now - RECENT) - ONE_DAY).order_by()
        done = near.filter(due_at__gt=now - RECENT, finished_at__isnull=False)
        longest = done.values_list("job").annotate(
            took=Max(F("finished_at") - F("first_queued_at"))
        )
        yield _by(
            "run_seconds",
            "The longest wait from queue to result, over the last hour's gates.",
            JOB,
            {job: took.total_seconds() for job, took in longest if took is not None},
        )
        yield _one(
            "failed_runs", "Runs that wait for staff.", overdue.filter(state="failed").count()
        )
        backlog = catch_up_progress()
        yield _one(
            "backlog_runs",
            "Runs of missed gates that are left.",
            backlog.left_count if backlog else 0,
        )
        age = since_last_tick()
        yield _one(
            "tick_age_seconds",
            "Time since a worker last ticked.",
            float("inf") if age is None else age.total_seconds(),
        )
        recent = Submission.objects.filter(received_at__gt=now - RECENT).order_by()
        counts = dict(recent.values_list("status").annotate(Count("id")))
        yield _by("recent_submissions", "Submissions of the last hour.", ["status"], counts)
        unsent = Notice.objects.filter(mail_due_at__lte=now).count()
        yield _one("mail_backlog", "E-mails that are due.", unsent)
        unchained = JournalEntry.objects.filter(link=None).count()
        yield _one("journal_backlog", "Journal entries that are not yet chained.", unchained)
        yield _one("can_store", "0 while a disk is full or read-only.", not storage.fault_now())
        streams = counters.noted(STREAMS_KEY)
        yield _one(
            "stream_up", "0 while the stream's process or Redis is away.", streams is not None
        )
        yield _one("open_streams", "Pages and programs that have a stream.", streams or 0)


def _one(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"congrua_{name}", meaning, value)


def _by(name: str, meaning: str, labels: list[str], values: dict[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"congrua_{name}", meaning, labels=labels)
    for key, value in values.items():
        gauge.add_metric([key] * len(labels), value)
    return gauge


@login_not_required
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """For a staff member's API token."""
    user = user_of_token(request.headers.get("Authorization", "").removeprefix("Bearer "))
    if user is None or not user.is_staff:
        return HttpResponse(status=HTTPStatus.UNAUTHORIZED, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Market()), content_type=CONTENT_TYPE_LATEST)
