"""The engine, with jobs that only take notes."""

import threading
import time
from datetime import date, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from markets.common import clock, journal
from markets.common.faults import Forbidden, Refused, Unavailable
from markets.common.models import JournalEntry, Notice
from markets.common.stamps import receiving
from markets.timetable.jobs import Job
from markets.timetable.models import Run
from markets.timetable.rules.gates import GateKind
from markets.timetable.services import dispatch, runs
from markets.timetable.services.sandbox import advance_clock
from tests.market import DAY, EVE, STAFF, Market, at

pytestmark = pytest.mark.both_databases


class Notebook:
    def __init__(self):
        self.broken = set()
        self.while_computing = lambda run: None

    def work(self, run, gate):
        self.while_computing(run)

        def commit():
            journal.record(STAFF, "note", f"{gate.day} {gate.name}")
            if gate.name in self.broken:
                raise ValueError(f"{gate.name} is broken")
            return {}

        return commit

    def gates(self, day=DAY):
        notes = JournalEntry.objects.filter(action="note", subject__startswith=str(day))
        return [note.subject.split()[1] for note in notes.order_by("id")]


@pytest.fixture
def notebook(monkeypatch, settings):
    book = Notebook()
    jobs = (
        Job("mgp", "", GateKind.DAY_AHEAD, book.work),
        Job("mi", "", GateKind.INTRADAY, book.work, after=("mgp",)),
        Job("final", "", GateKind.NOMINATIONS, book.work, after=("mgp", "mi"), punctual=True),
    )
    monkeypatch.setattr("config.market_day.NOTED", jobs, raising=False)
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"jobs": "config.market_day.NOTED"}
    monkeypatch.setattr(runs, "RETRY_AFTER", timedelta(0))
    return book


@pytest.fixture
def market(db, notebook):
    return Market(at(EVE, 11, 59))


def mgp():
    return Run.objects.get(day=DAY, gate="MGP")


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 10, 25), 100), (date(2027, 3, 28), 92)])
def test_each_gate_of_a_clock_change_day_runs_once_and_in_order(db, notebook, day, periods):
    Market(at(day - timedelta(days=1), 23)).advance(at(day, 23))
    finals = [gate for gate in notebook.gates(day) if gate.startswith("nominations")]
    assert finals == [f"nominations-{period}" for period in range(1, periods + 1)]


def test_gates_before_the_start_never_run(db, notebook):
    Market(at(EVE, 12, 30)).advance(at(EVE, 15))
    assert notebook.gates() == ["MI-A1"]


def test_a_second_tick_queues_nothing(market):
    market.jump(at(EVE, 12))
    queued = []
    for _ in range(2):
        dispatch.tick(lambda run, job: queued.append(run.gate))
    assert queued == ["MGP"]


def test_a_task_that_the_broker_lost_is_queued_again(market, monkeypatch):
    monkeypatch.setattr(dispatch, "REQUEUE_AFTER", timedelta(0))
    market.jump(at(EVE, 12))
    assert [dispatch.tick(lambda run, job: None) for _ in range(2)] == [1, 1]


def test_a_task_delivered_twice_or_early_changes_nothing(market, notebook):
    assert not runs.execute(mgp().pk)
    market.jump(at(EVE, 12))
    assert [runs.execute(mgp().pk) for _ in range(2)] == [True, False]
    assert notebook.gates() == ["MGP"]


def test_a_worker_that_lost_its_lease_commits_nothing(market, notebook):
    def stall_while_another_takes_over(run):
        notebook.while_computing = lambda run: None
        Run.objects.filter(pk=run.pk).update(held_until=timezone.now() - timedelta(seconds=1))
        dispatch.run_due()

    notebook.while_computing = stall_while_another_takes_over
    market.jump(at(EVE, 12))
    assert not runs.execute(mgp().pk)
    assert (notebook.gates(), mgp().state, mgp().failures) == (["MGP"], "done", 1)


def test_three_failures_alert_staff_and_hold_up_dependants_but_no_nomination_gate(market, notebook):
    notebook.broken = {"MGP"}
    market.advance(at(EVE, 23, 3))
    assert (mgp().state, mgp().failures) == ("failed", 3)
    assert notebook.gates() == ["nominations-1"]
    assert Notice.objects.get(operator="").facts["error"] == "ValueError: MGP is broken"
    assert not clock.is_catching_up()

    notebook.broken = set()
    runs.rerun(STAFF, mgp())
    dispatch.run_due()
    assert notebook.gates() == ["nominations-1", "MGP", "MI-A1", "MI-A2"]


def test_a_failed_nomination_gate_does_not_stop_the_next(db, notebook):
    notebook.broken = {"nominations-1"}
    Market(at(EVE, 23)).advance(at(EVE, 23, 18))
    assert notebook.gates() == ["nominations-2"]


def test_after_an_outage_a_gate_waits_for_the_auctions_before_it(market, notebook):
    market.jump(at(EVE, 23, 20))
    dispatch.run_due()
    assert notebook.gates() == ["MGP", "MI-A1", "MI-A2", "nominations-1", "nominations-2"]


def test_only_a_failed_run_is_run_again(market):
    market.advance(at(EVE, 12))
    with pytest.raises(Refused, match="Only a failed run"):
        runs.rerun(STAFF, mgp())


def test_nothing_is_received_until_the_crossed_gates_have_run(market):
    advance_clock(STAFF, at(EVE, 12, 30))
    with pytest.raises(Unavailable), receiving():
        pass
    dispatch.run_due()
    with receiving() as now:
        assert now >= at(EVE, 12, 30)


def test_the_clock_moves_only_forward_and_only_in_a_sandbox(market, settings):
    assert advance_clock(STAFF) == at(EVE, 12)
    dispatch.run_due()
    with pytest.raises(Refused, match="only forward"):
        advance_clock(STAFF, at(EVE, 11))
    settings.CONGRUA_SANDBOX = False
    with pytest.raises(Forbidden):
        advance_clock(STAFF, at(EVE, 13))


def test_a_run_waits_for_a_writer_that_was_stamped_before_its_gate(transactional_db, notebook):
    market = Market(at(EVE, 11, 59))
    run_id, stamped, seen = mgp().pk, threading.Event(), []
    slow_input = JournalEntry.objects.filter(action="slow input")
    notebook.while_computing = lambda run: seen.append(slow_input.exists())

    def write_slowly():
        with receiving() as now:
            stamped.set()
            time.sleep(1.5)
            journal.record(STAFF, "slow input", "", now)
        connection.close()

    market.jump(at(EVE, 12) - timedelta(seconds=0.5))
    writer = threading.Thread(target=write_slowly)
    writer.start()
    stamped.wait()
    time.sleep(0.6)
    runs.execute(run_id)
    writer.join()
    assert seen == [True]


def test_a_long_run_renews_its_lease(transactional_db, notebook, monkeypatch):
    monkeypatch.setattr(runs, "LEASE", timedelta(seconds=0.3))
    market = Market(at(EVE, 11, 59))
    leases = set()

    def watch_the_lease(run):
        for _ in range(200):
            leases.add(mgp().held_until)
            if len(leases) == 2:
                return
            time.sleep(0.05)

    notebook.while_computing = watch_the_lease
    market.jump(at(EVE, 12))
    assert runs.execute(mgp().pk)
    assert len(leases) == 2
