"""One rush at each of four gates in a row, and what became of it."""

import os
import signal
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from http import HTTPStatus
from pathlib import Path
from random import Random
from typing import NamedTuple

import polars as pl

from benchmarks.measuring import Result, within
from benchmarks.national_day import tables, verdict
from benchmarks.national_day.site import PROCESSES, Site
from benchmarks.national_day.stage import Stage
from benchmarks.rush import days
from nominations.models import Nomination
from tests.market import DAY, EVE, at
from tests.stack.client import UNANSWERED, Answer, send, sleep_until
from tests.stack.gates import checked_kw, final_check, real_time

START = at(EVE, 22, 40)
# In seconds before the gate. The last tenth is left for a client that is slow to wake.
FIRST_SENT, LAST_SENT, KILLED = 1.0, 0.1, 0.3
LEAD = timedelta(seconds=5)


def kill_a_web_process(site: Site) -> None:
    """One that is at work, if any is."""

    def is_running(pid: int) -> bool:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("R")

    os.kill(max(site.process("web").web_processes(), key=is_running), signal.SIGKILL)


class Round(NamedTuple):
    name: str
    target_seconds: int
    strike: Callable[[Site], object] | None = None
    # How many of the days may go without an acknowledgement; None for any.
    may_lose: int | None = 0


ROUNDS = (
    Round("A first version", 10),
    Round("A second version", 10),
    Round("A web process killed", 30, kill_a_web_process, may_lose=1),
    Round("nginx and every web process killed", 30, lambda site: site.kill("web"), may_lose=None),
)


def play(site: Site, unit_count: int) -> Iterator[Result]:
    stage = Stage(site, days.nominating_fleet(unit_count), START, every_gate=True)
    site.start(*PROCESSES)
    stage.admit_operators()
    stage.terna.insist("margins/", tables.margins(stage.fleet), day=DAY)
    stage.staff.insist("positions/", days.positions(stage.fleet), day=DAY)
    for period, each in enumerate(ROUNDS, start=1):
        yield from _rush(stage, period, each)
    yield verdict.audit()


def _rush(stage: Stage, period: int, this: Round) -> Iterator[Result]:
    sent = days.days(stage.fleet, period)
    files = {operator: days.as_csv(day) for operator, day in sent.items()}
    before = _standing()
    due_at = final_check(period).get().due_at
    stage.go_to(due_at - LEAD)
    gate, random, load = real_time(due_at), Random(period), os.getloadavg()[0]

    def send_day(operator: str, instant: float) -> Answer:
        # Real senders have processors of their own. On Linux this raises the one thread.
        with suppress(PermissionError):
            os.nice(-15)
        token = stage.callers[operator].token
        return send(stage.site.port, token, f"nominations/?day={DAY}", files[operator], at=instant)

    with ThreadPoolExecutor(len(files)) as pool:
        sending = {
            operator: pool.submit(send_day, operator, gate - random.uniform(LAST_SENT, FIRST_SENT))
            for operator in files
        }
        if this.strike:
            sleep_until(gate - KILLED)
            this.strike(stage.site)
        sleep_until(gate)
        stage.await_runs(final_check(period))
        published = time.time() - gate
    answers = {operator: future.result() for operator, future in sending.items()}

    rows = sum(map(len, sent.values()))
    work = f"{this.name}: {len(sent)} operators, {rows:,} rows"
    yield _accepted(work, answers, gate, this.may_lose)
    in_time = {operator: day for operator, day in sent.items() if answers[operator].sent_by < gate}
    wrong = list(_wrongly_stored(in_time, answers, before, period))
    yield verdict.none("Days lost, half stored or not in the check", wrong, f"of {len(in_time)}")
    timed = within("From the gate to its check", published, this.target_seconds)
    yield timed._replace(measured=f"{timed.measured}; load average before it {load:.1f}")


def _is_accepted(answer: Answer) -> bool:
    return answer.status == HTTPStatus.CREATED and answer.body["status"] == "Accept"


def _accepted(work: str, answers: dict[str, Answer], gate: float, may_lose: int | None) -> Result:
    def outcome(answer: Answer) -> str:
        if _is_accepted(answer):
            return "accepted"
        if answer.sent_by >= gate:
            return "sent late by this benchmark"
        if answer.status in (UNANSWERED, HTTPStatus.BAD_GATEWAY):
            return "unanswered"
        return answer.body.get("code") or answer.body["status"]

    counts = Counter(map(outcome, answers.values()))
    measured = ", ".join(f"{count} {name}" for name, count in counts.most_common())
    allowed = len(answers) if may_lose is None else may_lose
    met = counts.keys() <= {"accepted", "unanswered"} and counts["unanswered"] <= allowed
    targets = {0: "all accepted", None: "none refused"}
    return Result(work, targets.get(may_lose, f"{may_lose} unanswered at most"), measured, met)


def _standing() -> dict[str, list[int]]:
    current = Nomination.objects.current().filter(day=DAY)
    return {
        unit: power_kw.tolist() for unit, power_kw in current.values_list("unit", "quantity_kw")
    }


def _wrongly_stored(
    sent: dict[str, pl.DataFrame],
    answers: dict[str, Answer],
    before: dict[str, list[int]],
    period: int,
) -> Iterator[str]:
    """An accepted day stands, and is in the check. Any other does so whole, or not at all."""
    standing, checked = _standing(), checked_kw(period)
    for operator, day in sent.items():
        series = dict(day.group_by("unit").agg("power_kw").rows())
        counts = all(
            standing.get(unit, [])[period - 1 :] == power_kw and checked[unit] == power_kw[0]
            for unit, power_kw in series.items()
        )
        is_absent = all(standing.get(unit) == before.get(unit) for unit in series)
        if not counts and (_is_accepted(answers[operator]) or not is_absent):
            yield operator
