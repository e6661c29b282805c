import pytest

from benchmarks.extreme_fleets import extreme_problem
from markets.balancing.rules import diving, solver
from markets.balancing.rules.selection import select
from markets.balancing.rules.solver import NoSelection
from markets.balancing.rules.values import Need, Problem, Service, Unmet
from markets.balancing.rules.verification import verify
from markets.common.solving import Cause, Fallback, OutOfTime, Stage

from .building import MSD1, opened, unit


def fail(*arguments):
    raise NoSelection("HiGHS stopped.")


@pytest.fixture
def problem():
    """T1 runs at 200 of its 400 MW, and T2 is off."""
    days = (opened(200), opened(0, unit("T2")))
    return Problem(MSD1, days, (Need("NORD", 5, 250_000),), {})


@pytest.mark.parametrize("seed", [*range(15), 47, 134, 135])
def test_an_extreme_session_gets_a_verified_result(seed):
    problem = extreme_problem(seed)
    assert verify(problem, select(problem, 5)) == []


@pytest.mark.parametrize("seed", [5, 13, 52])
def test_a_switch_within_the_solvers_tolerance_does_not_keep_a_dive_going(seed):
    assert select(extreme_problem(seed)).fallback is None


def test_the_last_resort_keeps_every_rule_in_extreme_sessions(monkeypatch):
    monkeypatch.setattr(solver, "run_until", fail)
    for problem in map(extreme_problem, range(60)):
        result = select(problem)
        assert (result.fallback.stage, verify(problem, result)) == (Stage.LAST_RESORT, [])


def test_without_a_solver_units_rest_and_the_need_is_reported(problem, monkeypatch):
    monkeypatch.setattr(solver, "run_until", fail)
    result = select(problem)
    assert (result.awards, result.unmet) == ((), (Unmet("NORD", 5, Service.ENERGY, 250_000),))


def test_if_no_dive_ends_in_time_the_running_units_give_what_they_can(problem, monkeypatch):
    def late(*arguments):
        raise OutOfTime("The time limit is reached.")

    monkeypatch.setattr(diving.Diver, "_dive", late)
    result = select(problem)
    assert [(award.unit, award.power_kw) for award in result.awards] == [("T1", 400_000)]
    assert result.unmet == (Unmet("NORD", 5, Service.ENERGY, 50_000),)
    assert result.fallback == Fallback(Stage.WITHOUT_SWITCHING, Cause.TIME_LIMIT, ("T2",))


def test_with_no_time_the_first_dive_stands(problem):
    result = select(problem, 0, gap=0)
    assert (verify(problem, result), result.unmet) == ([], ())
    assert (result.fallback.stage, result.fallback.cause) == ("best-verified", "time-limit")
