"""What goes wrong. Each fault is staged so that it strikes in the middle of the work."""

import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import psycopg
from django.db import connection
from django.db.models import Model
from redis import Redis

from benchmarks.national_day import tables
from benchmarks.national_day.site import PROCESSES
from benchmarks.national_day.stage import Stage
from benchmarks.national_day.story import START, Scene
from markets.common.models import Submission
from markets.registry.models import Margins
from markets.timetable.models import Run
from nominations.models import CheckResult
from tests.market import DAY, EVE, at
from tests.processes import eventually


def start_a_second_beat(stage: Stage) -> None:
    stage.site.start("beat")


def kill_web_in_an_upload(stage: Stage) -> None:
    uploads = Submission.objects.filter(kind="margins")
    before = uploads.count(), Margins.objects.count()
    with ThreadPoolExecutor(1) as pool, _writes_held(Margins) as await_writer:
        sent = pool.submit(stage.terna.write, "margins/", tables.outages(stage.fleet), day=DAY)
        await_writer()
        stage.site.kill("web")
    stage.site.start("web")
    if sent.result() is not None or (uploads.count(), Margins.objects.count()) != before:
        raise SystemExit("An upload that was cut off has left a trace.")


def empty_redis(stage: Stage) -> None:
    """While it holds the task of an auction."""
    auction = Run.objects.filter(day=DAY, gate="MI-A2")
    stage.site.kill("solver")
    stage.approach(auction.get().due_at)
    with Redis(port=stage.site.redis_port, host="127.0.0.1") as redis:
        eventually(lambda: redis.llen("solver"))
        redis.flushall()
    stage.site.start("solver")


def kill_worker_in_a_run(stage: Stage) -> None:
    with _while_storing(stage, "nominations-1"):
        stage.site.kill("gates")
    stage.site.start("gates")


def restart_postgresql(stage: Stage) -> None:
    """As in a crash: it recovers from its log."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW data_directory")
        folder = Path(cursor.fetchone()[0])
    programs = Path((folder / "postmaster.opts").read_text().split()[0]).parent
    command = [programs / "pg_ctl", "-D", folder, "-l", "log", "-m", "immediate", "-w", "restart"]
    with _while_storing(stage, "nominations-2"):
        owner = folder.stat().st_uid
        subprocess.run(command, user=owner, cwd=folder.parent, check=True, capture_output=True)
    connection.close()


def stop_for_an_hour(stage: Stage) -> None:
    stage.site.kill(*PROCESSES)
    stage.let_time_pass_unattended(timedelta(hours=1))
    stage.site.start(*PROCESSES)
    stage.await_runs(Run.objects.filter(due_at__lte=stage.now()))


FAULTS = {
    "beats": Scene(START, start_a_second_beat),
    "web": Scene(at(EVE, 17, 50), kill_web_in_an_upload),
    "redis": Scene(at(EVE, 21, 58), empty_redis),
    "worker": Scene(at(EVE, 23, 2), kill_worker_in_a_run),
    "postgresql": Scene(at(EVE, 23, 17), restart_postgresql),
    "outage": Scene(at(EVE, 23, 25), stop_for_an_hour),
}


@contextmanager
def _while_storing(stage: Stage, gate: str) -> Iterator[None]:
    """The check of this gate has written a part of its result, and not committed it."""
    with _writes_held(CheckResult) as await_writer:
        stage.approach(Run.objects.get(day=DAY, gate=gate).due_at)
        await_writer()
        yield


@contextmanager
def _writes_held(model: type[Model]) -> Iterator[Callable[[], object]]:
    """Gives a function that returns once someone is waiting to write to the model's table."""
    table = model._meta.db_table
    waiting = f"SELECT 1 FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    holder = psycopg.connect(**connection.get_connection_params())
    try:
        holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield lambda: eventually(lambda: holder.execute(waiting).fetchone())
    finally:
        holder.close()
