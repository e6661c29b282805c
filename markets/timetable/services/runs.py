"""Executes one run under a lease, so that a doubled task or a killed worker changes nothing."""

import logging
import traceback
from datetime import datetime, timedelta
from itertools import takewhile
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from markets.common import clock, journal
from markets.common.actors import TIMETABLE, Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.leases import renewing
from markets.common.outbox import STAFF, post_notices
from markets.common.stamps import close_gate
from markets.timetable.jobs import Commit, Job, all_jobs, cue_due
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.queries import market_day

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=30)
RETRY_AFTER = timedelta(seconds=2)
MAX_FAILURES = 3


def execute(run_id: int) -> bool:
    """Whether this call finished the run. It may finish its job's next overdue runs with it."""
    lease = uuid4()
    if not _claim(run_id, lease):
        return False
    run = Run.objects.get(pk=run_id)
    try:
        with renewing(f"run {run_id}", LEASE, lambda: _renew(run_id, lease)):
            (_, commit), *later = _work(run, all_jobs()[run.job])
            if not _finish(run, _leased(run_id, lease), commit):
                return False
    except Exception:
        logger.exception("Run %s failed", run)
        _fail(_leased(run_id, lease), traceback.format_exc())
        return False
    _finish_in_turn(later)
    return True


def _work(run: Run, job: Job) -> list[tuple[Run, Commit]]:
    gates = market_day(run.day, run.due_at).gates
    if not (job.work_together and (later := _overdue_after(run, job))):
        return [(run, job.work(run, gates[run.gate]))]
    close_gate(later[-1].due_at)
    together = [run, *later]
    commits = job.work_together(together, [gates[each.gate] for each in together])
    return list(zip(together, commits, strict=False))


def _overdue_after(run: Run, job: Job) -> list[Run]:
    """The job's next runs of that day, as far as they wait for nothing but this one."""
    now = clock.now()
    until = cue.at if (cue := cue_due(now)) else now
    due = Run.objects.filter(
        UNFINISHED,
        day=run.day,
        job__in=[job.name, *job.after, *job.fed_by],
        due_at__lte=until,
    )
    # At one instant, those that the job waits for come first.
    others = sorted(due.exclude(pk=run.pk), key=lambda each: (each.due_at, each.job == job.name))

    def is_free(each: Run) -> bool:
        is_untried = each.state == Run.State.WAITING and not each.failures
        return each.job == job.name and each.due_at > run.due_at and is_untried

    return list(takewhile(is_free, others))


def _finish_in_turn(later: list[tuple[Run, Commit]]) -> None:
    """They have no lease. One that another worker has claimed, or that fails, ends the series."""
    for run, commit in later:
        now = timezone.now()
        unclaimed = Run.objects.filter(pk=run.pk, state=Run.State.WAITING, failures=0)
        try:
            if not _finish(run, unclaimed, commit, first_queued_at=now, started_at=now):
                return
        except Exception:
            logger.exception("Run %s will be tried on its own", run)
            return


def fail_abandoned() -> None:
    running = Run.objects.filter(UNFINISHED, state=Run.State.RUNNING)
    abandoned = running.filter(held_until__lt=timezone.now())
    if abandoned.exists():
        _fail(abandoned, "The lease ran out: the worker stopped before the run finished.")


@transaction.atomic
def rerun(actor: Actor, run: Run) -> None:
    require_staff(actor)
    failed = Run.objects.filter(pk=run.pk, state=Run.State.FAILED)
    if not failed.update(state=Run.State.WAITING, failures=0, first_queued_at=None):
        raise Refused(Fault("not_failed", gettext_noop("Only a failed run can be run again.")))
    journal.record(actor, "rerun", run)


def _claim(run_id: int, lease: UUID) -> bool:
    due = Run.objects.filter(pk=run_id, state=Run.State.WAITING, due_at__lte=clock.now())
    if not (due_at := due.values_list("due_at", flat=True).first()):
        return False
    # Waiting first also lets a move of this very gate commit, which replaces the run.
    close_gate(due_at)
    now = timezone.now()
    return bool(
        due.update(state=Run.State.RUNNING, lease=lease, held_until=now + LEASE, started_at=now)
    )


def _leased(run_id: int, lease: UUID) -> QuerySet[Run]:
    return Run.objects.filter(pk=run_id, state=Run.State.RUNNING, lease=lease)


def _renew(run_id: int, lease: UUID) -> None:
    _leased(run_id, lease).update(held_until=timezone.now() + LEASE)


@transaction.atomic
def _finish(run: Run, ours: QuerySet[Run], commit: Commit, **instants: datetime) -> bool:
    # The update holds the row, so the run can't pass to another worker before the commit.
    if not ours.update(state=Run.State.DONE, held_until=None, error="", **instants):
        return False
    summary = dict(commit())
    Run.objects.filter(pk=run.pk).update(summary=summary, finished_at=timezone.now())
    journal.record(TIMETABLE, "run", run, run.due_at, summary=summary)
    return True


@transaction.atomic
def _fail(running: QuerySet[Run], error: str) -> None:
    for run in running.select_for_update():
        run.failures += 1
        run.error = error
        run.state = Run.State.FAILED if run.failures >= MAX_FAILURES else Run.State.WAITING
        run.held_until = timezone.now() + RETRY_AFTER
        run.save(update_fields=["failures", "error", "state", "held_until"])
        if run.state == Run.State.FAILED:
            now = clock.now()
            facts = {
                "job": run.job,
                "gate": run.gate,
                "day": run.day.isoformat(),
                "error": error.strip().splitlines()[-1],
            }
            post_notices("timetable/run_failed", f"{run.pk} {now}", {STAFF: facts}, now)
