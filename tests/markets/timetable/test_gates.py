from datetime import date, datetime, timedelta

import pytest

from markets.common.faults import Refused
from markets.timetable.models import Run
from markets.timetable.queries import market_day, rulebook_on
from markets.timetable.rules.gates import GateKind, gates_of
from markets.timetable.rules.rulebooks import BUILT_IN, amended
from markets.timetable.services.schedule import move_gate, schedule_rulebook, withdraw_rulebook
from tests.market import DAY, EVE, STAFF, accepted, at, codes

LATER = DAY + timedelta(days=1)


def nomination_gates(day, rulebook="tide"):
    return [g for g in gates_of(day, BUILT_IN[rulebook]) if g.kind == GateKind.NOMINATIONS]


def refusal(call, *arguments):
    with pytest.raises(Refused) as raised:
        call(*arguments)
    return raised.value.faults[0].code


def test_a_period_closes_57_minutes_before_it_starts():
    gates = nomination_gates(DAY)
    assert (gates[0].at, gates[48].at) == (at(EVE, 23, 3), at(DAY, 11, 3))
    assert gates[0].opens_at == at(EVE, 13)


@pytest.mark.parametrize(
    ("day", "period", "closes"),
    [
        (date(2026, 10, 25), 9, "2026-10-25T01:03+02:00"),
        (date(2026, 10, 25), 13, "2026-10-25T02:03+02:00"),
        (date(2026, 10, 25), 17, "2026-10-25T02:03+01:00"),
        (date(2027, 3, 28), 9, "2027-03-28T01:03+01:00"),
    ],
)
def test_gates_count_real_minutes_when_the_clocks_change(day, period, closes):
    assert nomination_gates(day)[period - 1].at == datetime.fromisoformat(closes)


@pytest.mark.parametrize(
    ("day", "first_quarter"), [(DAY, 49), (date(2026, 10, 25), 53), (date(2027, 3, 28), 45)]
)
def test_the_third_intraday_auction_covers_from_noon(day, first_quarter):
    gate = next(gate for gate in gates_of(day, BUILT_IN["tide"]) if gate.name == "MI-A3")
    assert gate.quarters[0] == first_quarter


def test_the_2021_rules_have_a_gate_an_hour():
    assert len(nomination_gates(date(2024, 10, 27), "hourly-2021")) == 25


@pytest.mark.parametrize(
    "overrides", [{"nominations": {"minutes": 20}}, {"nominatons": {}}, {"timetable": 3}, [1]]
)
def test_a_rulebook_with_a_wrong_parameter_is_refused(overrides):
    assert refusal(amended, "tide", overrides) == "bad_parameter"


@pytest.mark.parametrize(
    ("day", "name"),
    [
        (date(2024, 12, 31), "hourly-2021"),
        (date(2025, 1, 1), "tide-hourly"),
        (date(2025, 9, 30), "tide-hourly"),
        (date(2025, 10, 1), "tide"),
        (date(2026, 5, 28), "tide"),
        (date(2026, 5, 29), "tide-2026"),
    ],
)
def test_each_day_has_the_rulebook_scheduled_for_it(db, day, name):
    assert rulebook_on(day).name == name


def test_a_day_that_has_begun_keeps_its_rulebook(market):
    assert refusal(schedule_rulebook, STAFF, "x", DAY, "tide-consultation") == "day_begun"
    assert refusal(withdraw_rulebook, STAFF, rulebook_on(DAY)) == "day_begun"


def test_a_new_rulebook_replans_the_runs_and_its_withdrawal_restores_them(market):
    finals = Run.objects.filter(day=LATER, job="final-check")
    rulebook = schedule_rulebook(STAFF, "again-hourly", LATER, "hourly-2021")
    assert finals.count() == 24
    assert rulebook_on(LATER, as_of=at(EVE, 14)).name == "tide"
    withdraw_rulebook(STAFF, rulebook)
    assert finals.count() == 96


def test_staff_can_choose_the_2011_timetable(market):
    schedule_rulebook(STAFF, "tide-2011", LATER, "tide", {"timetable": "terna-2011"})
    assert market_day(LATER).gates["MI4"].at == at(LATER, 11, 30)


def test_a_moved_gate_takes_nominations_and_runs_at_its_new_instant(market):
    move_gate(STAFF, DAY, "nominations-1", at(EVE, 23, 10), "A network fault")
    market.advance(at(EVE, 23, 5))
    accepted(market.nominate("ALFA", {"A_GAS": 10}))
    market.advance(at(EVE, 23, 10))
    assert codes(market.nominate("ALFA", {"A_GAS": 20})) == ["gate_closed"]
    run = Run.objects.get(day=DAY, gate="nominations-1")
    assert (run.state, run.due_at) == ("done", at(EVE, 23, 10))


@pytest.mark.parametrize(
    ("gate", "to", "reason", "code"),
    [
        ("MGP", at(EVE, 16), "Why", "gate_closed"),
        ("nominations-1", at(EVE, 13, 30), "Why", "bad_instant"),
        ("nominations-1", at(DAY, 0, 1), "Why", "bad_instant"),
        ("nominations-1", at(EVE, 23, 10), " ", "missing_value"),
        ("nominations-97", at(EVE, 23, 10), "Why", "unknown_code"),
    ],
)
def test_a_gate_moves_only_within_the_future_before_delivery(market, gate, to, reason, code):
    assert refusal(move_gate, STAFF, DAY, gate, to, reason) == code
