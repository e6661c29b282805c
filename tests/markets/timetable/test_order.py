from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from config.market_day import JOBS
from markets.timetable.rules.gates import gates_of, with_moves
from markets.timetable.rules.moves import plan_move
from markets.timetable.rules.order import dependencies, faults_in_order, key_of
from markets.timetable.rules.rulebooks import BUILT_IN, TIDE, amended
from tests.market import DAY, EVE, at

RULEBOOKS = {**BUILT_IN, "2011": amended("tide", {"timetable": "terna-2011"})}
GATES = gates_of(DAY, TIDE)
BY_NAME = {gate.name: gate for gate in GATES}
MORNING = at(EVE, 8)


def along(name, to, now=MORNING):
    move = plan_move(GATES, BY_NAME[name], to, now)
    assert not move.obstacles
    return {gate.name: to for gate, to in move.along}


@pytest.mark.parametrize("rules", RULEBOOKS.values(), ids=RULEBOOKS)
@pytest.mark.parametrize("day", [DAY, date(2026, 3, 29), date(2026, 10, 25)])
def test_the_built_in_timetables_are_in_order_also_when_the_clocks_change(rules, day):
    assert not faults_in_order([*gates_of(day - timedelta(1), rules), *gates_of(day, rules)])


@pytest.mark.parametrize("rules", RULEBOOKS.values(), ids=RULEBOOKS)
def test_the_rule_keeps_every_order_that_a_job_relies_on(rules):
    """A job that names another in `after` needs its line in the rule."""
    gates = gates_of(DAY, rules)
    held = {(earlier.name, later.name) for earlier, later in dependencies(gates)}
    kind_of = {job.name: job.at for job in JOBS}
    needed = {
        (earlier.name, later.name)
        for job in JOBS
        for awaited in job.after
        for earlier in gates
        if earlier.kind == kind_of[awaited]
        for later in gates
        if later.kind == job.at and earlier.at < later.at
        if set(earlier.quarters) & set(later.quarters)
    }
    assert needed
    assert needed <= held


def test_the_rule_goes_by_kinds_and_not_by_names():
    renamed = [replace(gate, name=f"gate {place}") for place, gate in enumerate(GATES)]
    move = plan_move(renamed, renamed[1], at(EVE, 12, 15), MORNING)
    assert [(gate.name, to) for gate, to in move.along] == [("gate 2", at(EVE, 12, 45))]


def test_a_delay_pushes_back_only_what_it_would_pass():
    assert along("CET", at(EVE, 11, 59)) == {}
    assert along("CET", at(EVE, 12)) == {"MGP": at(EVE, 12, 30)}
    assert along("CET", at(EVE, 14, 40)) == {"MGP": at(EVE, 15, 10), "MI-A1": at(EVE, 15, 40)}


def test_an_advance_pulls_forward_what_the_gate_depends_on():
    assert along("MGP", at(EVE, 10, 15)) == {"PCE": at(EVE, 9, 15), "CET": at(EVE, 9, 45)}


def test_a_late_auction_delays_the_first_periods_and_not_the_whole_day():
    assert along("MI-A2", at(EVE, 23, 10)) == {
        "nominations-1": at(EVE, 23, 40),
        "pause-for-MI-A2": at(EVE, 23, 40),
        "check-after-MI-A2": at(EVE, 23, 40),
    }
    assert along("continuous-1", at(EVE, 23, 20)) == {
        "continuous-2": at(EVE, 23, 20),
        "nominations-1": at(EVE, 23, 23),
        "nominations-2": at(EVE, 23, 23),
    }


@pytest.mark.parametrize(
    ("name", "to", "why"),
    [
        ("MGP", at(EVE, 8, 20), "CET can't move that far"),
        ("MI-A2", at(DAY, 0), "can't move that far"),
        ("MSD2", at(DAY, 12, 1), "beyond the start of its delivery"),
        ("MI-A1", at(EVE, 12, 30), "after it opens"),
        ("sureties", at(EVE, 23), "at midnight"),
        ("adjustments", at(EVE, 23), "within its own day"),
    ],
)
def test_some_moves_are_refused_whatever_goes_along(name, to, why):
    assert why in plan_move(GATES, BY_NAME[name], to, MORNING).obstacles[-1].describe()


def test_xbid_opens_no_sooner_than_a_late_mgp_closes():
    moved = {gate.name: gate for gate in with_moves(GATES, {"MGP": (at(EVE, 16), "Outage")})}
    assert moved["continuous-1"].opens_at == moved["continuous-96"].opens_at == at(EVE, 16)


@settings(max_examples=60)
@given(
    st.sampled_from([gate for gate in GATES if (gate.period or 0) < 4]),
    st.integers(-150, 150).filter(bool),
)
def test_a_move_with_its_gates_along_leaves_the_day_in_order(gate, fives):
    move = plan_move(GATES, gate, gate.at + timedelta(minutes=5 * fives), MORNING)
    if not move.obstacles:
        shifts = {each.name: (to, "") for each, to in [move.shift, *move.along]}
        assert not faults_in_order(with_moves(GATES, shifts))
        alone = with_moves(GATES, {gate.name: shifts[gate.name]})
        assert bool(faults_in_order(alone)) == bool(move.along)
        assert all(to > MORNING for to, _ in shifts.values())
        assert key_of(gate) not in {key_of(each.gate) for each in move.along}
