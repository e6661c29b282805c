"""Cuts and pooled reserve only make the search shorter: they remove no result, and add none."""

import random
from collections import Counter, defaultdict
from itertools import permutations, product
from math import inf

import numpy as np
import pytest

from markets.balancing.rules import cuts
from markets.balancing.rules.cuts import Cover, Row
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.network import UNMET_EUR, Network
from markets.balancing.rules.outcome import needed_kw
from markets.balancing.rules.selection import select
from markets.balancing.rules.solver import Model
from markets.balancing.rules.unit_model import UnitModel
from markets.balancing.rules.values import Award, Need, Problem, Service
from markets.common.vocabulary import Technology

from .building import MSD1, opened, unit

ZONES = ("NORD", "CNOR", "CSUD")


def random_cover(dice):
    """Six switches and two flows, with a point at which the row holds exactly."""
    sign = dice.choice((1, -1))
    factors = [sign * dice.randint(1, 800_000) / 1000 for _ in range(6)] + [1, -1]
    bounds = np.array([(0, 1)] * 6 + [(0, dice.randint(1, 300_000) / 1000) for _ in range(2)])
    values = np.array([dice.choice((0, high, high * dice.random())) for _, high in bounds])
    return Row(np.arange(8), np.array(factors), round(factors @ values, 3)), bounds, values


def corners(row, bounds):
    """Of the whole results that keep the row: flows at their limits, or one just meeting it."""
    for point in map(np.array, product(*bounds.tolist())):
        if (spare := row.factors @ point - row.low) >= 0:
            yield point
            for flow in (6, 7):
                moved = point.copy()
                moved[flow] -= spare / row.factors[flow]
                if 0 <= moved[flow] <= bounds[flow, 1]:
                    yield moved


def test_a_cut_removes_the_relaxations_point_and_no_whole_result():
    found = 0
    for seed in range(200):
        row, bounds, values = random_cover(random.Random(seed))
        if cut := Cover(row, bounds, np.arange(8) < 6).cut(values):
            found += 1
            assert cut.factors @ values[cut.columns] < cut.low
            points = np.array(list(corners(row, bounds)))
            assert (points[:, cut.columns] @ cut.factors).min() >= cut.low - 1e-9
    assert found > 50


def test_the_bound_counts_a_whole_plant_where_a_quarter_would_give_the_reserve():
    """T1 costs 1 € a MWh more than H1 pays back, for 100 MW in the day's last hour."""
    hydro = unit("H1", Technology.HYDRO, pmin=0, pmax=200)
    days = (opened(0, AS_sell=(0, 61)), opened(200, hydro, GR1_buy=(200, 60)))
    result = select(Problem(MSD1, days, (Need("NORD", 24, tertiary_up_kw=100_000),), {}), gap=0.9)
    assert result.cost_cents == (5000 + 100) * 100
    assert result.cost_cents - result.bound_cents <= 1


def test_tertiary_reserve_goes_first_to_the_unit_that_is_cheapest_to_call():
    days = (opened(200), opened(200, unit("T2"), GR1_sell=(50, 90), GR1_buy=(30, 50)))
    needs = (Need("NORD", 1, tertiary_up_kw=230_000, tertiary_down_kw=110_000),)
    assert select(Problem(MSD1, days, needs, {})).awards == (
        Award("T1", 1, 200_000, 0, 30_000, 100_000),
        Award("T2", 1, 200_000, 0, 200_000, 10_000),
    )


def strained_problem(seed):
    """Each zone has a running plant, and two that may be started for the day's last hours."""
    dice = random.Random(seed)
    days = []
    for zone, number in product(ZONES, range(3)):
        technology = Technology.GAS_TURBINE if number == 2 else Technology.THERMAL
        pmin, pmax = dice.randint(20, 120), dice.randint(200, 400)
        of = unit(f"{zone}{number}", technology, zone, pmin=pmin, pmax=pmax)
        pmi = 0 if number else dice.randint(pmin, pmax)
        days.append(opened(pmi, of, AS_sell=(0, dice.randint(70, 200))))
    most_kw = (150_000, 10_000, 200_000, 60_000)
    needs = [
        Need(zone, hour, *(dice.randint(0, kw) for kw in most_kw))
        for zone, hour in product(ZONES, (22, 23, 24))
    ]
    room_kw = {way: (dice.randint(0, 100_000),) * 24 for way in permutations(ZONES, 2)}
    return Problem(MSD1, tuple(days), tuple(needs), room_kw)


def plain_least_eur(problem):
    """With the charges for unmet needs. Each unit has its own reserve, and there are no cuts."""
    model, wanted_kw, supply = Model(), Counter(needed_kw(problem)), defaultdict(list)
    for day in problem.unit_days:
        for place, terms in UnitModel(model, Envelope(day, problem.session), wanted_kw).supply():
            supply[place] += terms
    for day in problem.unit_days:
        for number, hour in enumerate(day.hours, 1):
            wanted_kw[day.unit.zone, number, Service.ENERGY] += hour.pmi_kw
    Network(model, problem, wanted_kw, supply)
    return model.constant_eur + np.dot(model.solve(inf, 0).values, model.costs_eur)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_least_cost_is_that_of_the_plain_model(seed, monkeypatch):
    added, add_to = [], Row.add_to
    monkeypatch.setattr(Row, "add_to", lambda cut, highs: added.append(add_to(cut, highs)))
    problem = strained_problem(seed)
    result = select(problem, gap=0)
    charged_eur = sum(UNMET_EUR[each.service] * abs(each.power_kw) / 1000 for each in result.unmet)
    assert added
    assert result.cost_cents / 100 + charged_eur == pytest.approx(plain_least_eur(problem), abs=1)


def test_cuts_that_the_solver_fails_on_are_left_out(monkeypatch):
    problem = strained_problem(0)
    expected_cents = select(problem, gap=0).cost_cents
    monkeypatch.setattr(cuts, "minimum_eur", lambda *arguments: inf)
    result = select(problem, gap=0)
    assert (result.cost_cents, result.fallback) == (expected_cents, None)
