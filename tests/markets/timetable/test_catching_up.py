"""After a long stop, with the real jobs' order and work that only takes notes."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from config.market_day import JOBS
from markets.common import clock
from markets.registry.models import Operator
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.progress import catch_up_progress
from markets.timetable.services import dispatch, runs
from tests.admin_client import AdminClient
from tests.api import Api
from tests.market import DAY, EVE, Market, at

WEEK_LATER = DAY + timedelta(days=7)


@pytest.fixture
def market(db, monkeypatch, settings):
    idle = tuple(replace(job, work=lambda run, gate: dict) for job in JOBS)
    monkeypatch.setattr("config.market_day.IDLE", idle, raising=False)
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"jobs": "config.market_day.IDLE"}
    market = Market(at(EVE, 9))
    Operator.objects.create(code="ALFA", name="Alfa")
    return market


def catch_up():
    """The runs in the order in which they are sent, each finishing at once."""
    sent = []

    def finish(run, job):
        sent.append(run)
        return bool(Run.objects.filter(pk=run.pk).update(state="done"))

    while dispatch.tick(finish):
        pass
    return sent


@pytest.mark.both_databases
# The oldest run that is left is today's MI-A3, or tomorrow's check of CET offers.
@pytest.mark.parametrize("stop", [at(DAY, 9), at(DAY, 11)], ids=["09:00", "11:00"])
def test_todays_gates_go_first_but_after_all_that_they_depend_on(market, stop):
    market.jump(stop)
    catch_up()
    market.jump(at(WEEK_LATER, 11))
    sent = catch_up()
    assert not Run.objects.filter(UNFINISHED, due_at__lte=clock.now()).exists()
    jobs = {job.name: job for job in JOBS}
    last_of_today = max(place for place, run in enumerate(sent) if run.day >= WEEK_LATER)
    assert not [
        run for run in sent[:last_of_today] if run.day < WEEK_LATER and jobs[run.job].each_day_alone
    ]
    for place, run in enumerate(sent):
        job = jobs[run.job]
        for later in sent[place + 1 :]:
            if later.due_at >= run.due_at:
                continue
            assert later.job != run.job or (job.each_day_alone and later.day != run.day)
            if later.day == run.day and later.job in job.after:
                assert (
                    later.last_quarter < run.first_quarter or run.last_quarter < later.first_quarter
                )


def test_a_tick_reads_no_more_runs_after_a_longer_stop(market):
    read = []
    for days in (4, 12):
        market.jump(at(DAY + timedelta(days=days), 11))
        dispatch.tick(lambda run, job: None)
        read.append(len(dispatch.backlog(clock.now()).under_way))
    assert read[0] == read[1] > 0


def test_a_day_that_waits_for_staff_holds_up_no_later_day(market):
    Run.objects.filter(day=DAY, job="day-ahead-auction").update(state="failed")
    market.jump(at(DAY + timedelta(days=3), 11))
    catch_up()
    left = Run.objects.filter(UNFINISHED, due_at__lte=clock.now())
    assert {run.day for run in left} == {DAY}
    assert "final-check" not in {run.job for run in left}
    assert catch_up_progress() is None


def test_progress_shows_everywhere_until_the_last_missed_gate_has_run(market, client):
    market.jump(at(EVE, 15, 30))
    queued = []
    dispatch.tick(lambda run, job: queued.append(run))
    due = Run.objects.filter(due_at__lte=clock.now()).count()
    runs.execute(next(run.pk for run in queued if run.job != "final-check"))

    backlog = Api.of(market, "ALFA").client.get(reverse("api:clock")).json()["backlog"]
    assert (backlog["run_count"], backlog["left_count"]) == (due, due - 1)
    ready = client.get(reverse("ready"))
    assert (ready.status_code, ready.json()["caught_up"]) == (503, False)
    metrics = client.get("/metrics/", headers={"Authorization": f"Bearer {market.token(None)}"})
    assert f"congrua_backlog_runs {due - 1}.0" in metrics.text
    client.force_login(market.user("ALFA"))
    assert f"Catching up: 1 of {due}" in client.get(reverse("status")).text

    Run.objects.update(held_until=None)
    dispatch.run_due()
    assert client.get(reverse("ready")).status_code == 200
    assert "Catching up" not in client.get(reverse("status")).text


def test_the_board_shows_the_progress(market):
    market.jump(at(EVE, 15, 30))
    dispatch.tick(lambda run, job: None)
    board = AdminClient(market.user(None)).get(reverse("admin:timetable_run_changelist"))
    assert "Catching up on missed gates" in board.text


def test_a_gate_that_runs_on_time_is_no_backlog(market):
    market.advance(at(EVE, 9, 59))
    market.jump(at(EVE, 10))
    assert dispatch.tick(lambda run, job: None)
    assert catch_up_progress() is None
