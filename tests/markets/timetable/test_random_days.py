"""Staff move gates, undo moves, reopen sessions and advance the clock, in any order."""

import re
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache

import pytest
from django.db import transaction
from django.test import Client
from django.urls import reverse
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from config.market_day import JOBS
from guarantees.cover.services.deadlines import overdue_operators
from markets.auctions.services.remedies import reopen_session
from markets.common.calendar import ROME
from markets.common.faults import Refused
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from markets.timetable.rules import moves
from markets.timetable.rules.gates import gates_of
from markets.timetable.rules.rulebooks import TIDE
from markets.timetable.services.moves import make_move
from tests.guarantees.accounts.desk import Desk
from tests.guarantees.cover.stories import owe
from tests.market import DAY, EVE, STAFF, at, codes
from tests.markets.auctions.site.offering import send

START, THURSDAY = at(EVE, 9, 30), date(2026, 3, 12)
MOMENT = timedelta(seconds=45)
PLANNED = {gate.name: gate for gate in gates_of(DAY, TIDE)}
MOVABLE = ["PCE", "CET", "MGP", "MI-A1", "check-first", "MSD-offers", "MSD1", "MI-A2", "MB1"]
MOVABLE += ["pause-for-MI-A2", "continuous-1", "nominations-1"]
# The day's runs, in the order in which they finished.
finished = []


def noted(run, gate):
    return lambda: finished.append((run.day, run.job, run.gate)) or {}


NOTED_JOBS = [replace(job, work=noted) for job in JOBS]


@cache
def needs():
    """Each run of `DAY` with one that it needs: from the jobs' `after`, not from the rule."""
    runs = [(job, gate) for job in JOBS for gate in PLANNED.values() if gate.kind == job.at]
    return [
        ((DAY, job.name, gate.name), (DAY, other.name, earlier.name))
        for job, gate in runs
        for other, earlier in runs
        if other.name in job.after and earlier.at <= gate.at
        if set(earlier.quarters) & set(gate.quarters)
        if earlier.at < gate.at or earlier == gate
    ]


@contextmanager
def undone():
    point = transaction.savepoint()
    try:
        yield
    finally:
        transaction.savepoint_rollback(point)


class Staff(RuleBasedStateMachine):
    def __init__(self, desk, deal, trader):
        super().__init__()
        self.desk, self.market, self.deal, self.trader = desk, desk.market, deal, trader
        self.point, self.now = transaction.savepoint(), START
        self.market.jump(START)
        finished.clear()

    def teardown(self):
        transaction.savepoint_rollback(self.point)

    def closes(self, name, day=DAY):
        return market_day(day).gates[name].at

    @rule(name=st.sampled_from(MOVABLE), tens=st.integers(-24, 24), along=st.booleans())
    def move(self, name, tens, along):
        to = self.closes(name) + timedelta(minutes=10 * tens)
        with suppress(Refused):
            make_move(STAFF, DAY, name, to, "Test", along)
        self.door(name)

    @rule(along=st.booleans(), place=st.integers(0, 5))
    def undo(self, along, place):
        if moved := [gate.name for gate in market_day(DAY).gates.values() if gate.moved_from]:
            with suppress(Refused):
                make_move(STAFF, DAY, moved[place % len(moved)], None, "Test", along)

    @rule(hour=st.integers(1, 23))
    def move_the_adjustments(self, hour):
        with suppress(Refused):
            make_move(STAFF, THURSDAY, "adjustments", at(THURSDAY, hour), "Test")
        shown = self.countdown("cover:overview")
        assert shown == self.closes("adjustments", THURSDAY)
        assert (overdue_operators(shown - MOMENT), overdue_operators(shown)) == (set(), {"ALFA"})

    @rule(tens=st.integers(1, 30), along=st.booleans())
    def reopen(self, tens, along):
        closed = [name for name in ("MGP", "MI-A1", "MI-A2") if self.closes(name) <= self.now]
        for name in closed[-1:]:
            with suppress(Refused):
                reopen_session(
                    STAFF, DAY, name, self.now + timedelta(minutes=10 * tens), "T", along
                )
            self.door(name)

    @rule(tens=st.sampled_from([3, 9, 16, 20, 34]))
    def advance(self, tens):
        if self.now < at(EVE, 23):
            self.now += timedelta(minutes=10 * tens)
            self.market.advance(self.now)

    @rule(name=st.sampled_from(["PCE", "CET", "MGP", "MI-A1", "MI-A2", "nominations-1"]))
    def door(self, name):
        """It takes a document just before the deadline that its page shows, and none at it."""
        gate = market_day(DAY).gates[name]
        if not gate.is_open(self.now + MOMENT) or not (door := self.doors().get(name)):
            return
        deadline, is_late = door[0](), door[1]
        for instant in (deadline - MOMENT, deadline):
            with undone():
                self.market.jump(instant)
                assert is_late() == (instant == deadline), (name, instant)
        assert {run.due_at for run in Run.objects.filter(day=DAY, gate=name)} == {deadline}

    def doors(self):
        def auction(name):
            return (
                lambda: self.countdown("auctions:offers", DAY, name),
                lambda: (
                    "gate_closed"
                    in codes(send(self.market, "A_GAS,a,sell,15,1,1,50", session=name))
                ),
            )

        return {
            "PCE": (
                lambda: self.written("Expires</dt><dd>", "accounts:transaction", self.deal.pk),
                self.is_deal_late,
            ),
            "CET": (
                lambda: self.written("Open until ", "accounts:offers", DAY),
                lambda: "gate_closed" in codes(self.desk.offer("A_GAS,sell,60,1,1,50,a,")),
            ),
            "nominations-1": (
                lambda: self.countdown("timetable:day", DAY, kind="nominations", row="period 1<"),
                lambda: "gate_closed" in codes(self.market.nominate("ALFA", {"A_GAS": 1})),
            ),
            **{name: auction(name) for name in ("MGP", "MI-A1", "MI-A2")},
        }

    def is_deal_late(self):
        try:
            self.desk.confirm(self.deal)
        except Refused as refusal:
            return refusal.faults[0].code == "gate_closed"
        return False

    def written(self, after, page, *arguments):
        text = self.trader.get(reverse(page, args=arguments)).text
        shown = re.search(rf"{after}(.+? \d\d:\d\d)", text)[1]
        return datetime.strptime(shown, "%d %b %Y, %H:%M").replace(tzinfo=ROME)

    def countdown(self, page, *arguments, row="", **query):
        text = self.trader.get(reverse(page, args=arguments), query).text
        text = text[text.index("<main") :]
        shown = re.search(
            r'data-countdown datetime="(.+?)"', text[text.rindex(row) if row else 0 :]
        )
        return datetime.fromisoformat(shown[1])

    @invariant()
    def every_job_runs_after_those_that_it_needs(self):
        last = {run: place for place, run in enumerate(finished)}
        runs = Run.objects.filter(day=DAY).values_list("job", "gate", "due_at")
        due_at = {(DAY, job, gate): at for job, gate, at in runs}
        for run, needed in needs():
            assert due_at[needed] <= due_at[run], f"{run} is due before {needed}"
            if run in last:
                assert last.get(needed, len(finished)) < last[run], f"{run} ran before {needed}"


@pytest.fixture
def play(db, settings):
    settings.CONGRUA_WIRING = {"jobs": f"{__name__}.NOTED_JOBS"}
    desk, trader = Desk(now=START), Client()
    deal = desk.request(-1, by="DELTA", account="blank", to="ALFA")
    owe(100_000)
    # The eve's own final checks would take most of the time, and nothing here bears on them.
    Run.objects.filter(day__lt=DAY).delete()
    trader.force_login(desk.market.user("ALFA"))
    return lambda options: run_state_machine_as_test(
        lambda: Staff(desk, deal, trader), settings=options
    )


RUNS = settings(max_examples=5, stateful_step_count=14, phases=[Phase.generate])


def test_jobs_keep_their_order_and_pages_their_deadlines(play):
    play(RUNS)


def test_without_the_rule_a_job_runs_too_soon(play, monkeypatch):
    monkeypatch.setattr(moves, "dependencies", lambda gates: [])
    monkeypatch.setattr(Staff, "doors", lambda self: {})
    with pytest.raises(AssertionError, match="is due before"):
        play(settings(RUNS, max_examples=100, report_multiple_bugs=False))
