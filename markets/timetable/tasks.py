from celery import shared_task

from markets.timetable.jobs import Job
from markets.timetable.models import Run
from markets.timetable.services import dispatch, runs
from markets.timetable.services.real_time import require_real_clock


@shared_task(name="timetable.tick")
def tick() -> int:
    require_real_clock()
    return dispatch.tick(_queue)


@shared_task(name="timetable.execute_run")
def execute_run(run_id: int) -> None:
    if runs.execute(run_id) and not execute_run.request.is_eager:
        # What waited for this run needn't also wait for the next beat.
        tick.delay()


def _queue(run: Run, job: Job) -> bool:
    """Whether the run has finished already, as it does on a site that has no workers."""
    if execute_run.app.conf.task_always_eager:
        return runs.execute(run.pk)
    execute_run.apply_async([run.pk], queue=job.queue)
    return False
