"""The demo's first start, and a month of its life."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import date, timedelta
from io import StringIO
from tempfile import TemporaryDirectory

from django.core.management import CommandError, call_command
from django.test import override_settings

from benchmarks.database import empty_database
from benchmarks.measuring import ROOT, Result, duration, within
from config.demo import story
from config.demo.fleet import STAFF
from config.demo.models import RefusedScene
from config.settings.base import CONGRUA_WIRING
from guarantees.cover.models import AdjustmentRequest
from markets.common import clock
from markets.common.calendar import ONE_DAY, days_between, local_instant
from markets.registry.models import Operator
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock
from settlement.statements.models import LateCharge
from tests.demo import idle_markets

# The month has the day on which the clocks go back, and the end of a month.
TODAY = date(2026, 10, 8)
# In days: staff move the clock twice, the demo is stopped, and staff move it again.
MOVES, STOP, LAST_MOVE = (3, 14), 10, 4
MOST_START_SECONDS = 20


def run() -> Iterator[Result]:
    yield within("The demo's first start, in processor time", first_start(), MOST_START_SECONDS)
    yield from month()


def first_start() -> float:
    """`congrua demo`, until it serves."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with TemporaryDirectory() as folder:
        command = [sys.executable, "manage.py", "demo", "--port", "0", "--data", folder]
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        with subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.PIPE) as demo:
            serves = any(line.startswith(b"Congrua is at") for line in demo.stdout or ())
            demo.kill()
    if not serves:
        raise SystemExit("The demo didn't start.")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def month() -> Iterator[Result]:
    with empty_database() as engine, override_settings(CONGRUA_WIRING=CONGRUA_WIRING):
        story.play(TODAY, lives_on=True)
        began = time.process_time()
        for day_count in MOVES:
            _move(day_count)
        clock.set_to(clock.now() + timedelta(STOP))
        run_due()
        _move(LAST_MOVE)
        # The clocks went back, so it is 08:00, and the last day's readings have yet to come.
        advance_clock(STAFF, local_instant(clock.today(), story.HANDOVER))
        run_due()
        seconds = time.process_time() - began
        # The first start leaves out MI-A2 of the day on which it hands over.
        days = list(days_between(TODAY + ONE_DAY, clock.today() - ONE_DAY))
        work = f"{len(days)} days of the demo, on {engine}"
        idle = [f"{market} on {day}" for day in days for market in idle_markets(day)]
        pace = f"; {duration(seconds / len(days))} a day"
        yield _none(work, "Every market trades every day", idle, "idle", pace)
        refused = [f"{scene}: {scene.faults[0].describe()}" for scene in RefusedScene.objects.all()]
        yield _none(work, "No scene is refused", refused, "refused")
        troubles = [
            *(each.code for each in Operator.objects.all() if each.is_suspended),
            *map(str, AdjustmentRequest.objects.exclude(suspended_at=None)),
            *map(str, LateCharge.objects.all()),
        ]
        yield _none(work, "Nobody is suspended or pays late", troubles, "in trouble")
        differences = [line for day in days for line in _audit(day)]
        yield _none(work, "Each day's audit is clean", differences, "differences")


def _move(day_count: int) -> None:
    advance_clock(STAFF, clock.now() + timedelta(day_count))
    run_due()


def _audit(day: date) -> list[str]:
    said = StringIO()
    try:
        call_command("audit", str(day), stdout=said)
    except CommandError as error:
        return [f"{day}: {line}" for line in said.getvalue().splitlines() or [error]]
    return []


def _none(work: str, target: str, found: list[str], called: str, more: str = "") -> Result:
    examples = f" ({'; '.join(found[:3])})" if found else ""
    return Result(work, target, f"{len(found)} {called}{examples}{more}", not found)
