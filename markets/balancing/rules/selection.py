"""Congrua's own selection: Terna's needs, met at the least cost as bid."""

from collections import defaultdict
from math import floor, isfinite

from msgspec.structs import replace

from markets.balancing.rules.days import resting_award
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.network import Network, result_of
from markets.balancing.rules.outcome import Place, needed_kw
from markets.balancing.rules.solver import Model, Solution, Terms, mw
from markets.balancing.rules.unit_model import UnitModel
from markets.balancing.rules.values import Problem, Result, Service

TIME_LIMIT_S = 40.0
GAP = 0.005
_HALF_KW = mw(0.5)


def select(problem: Problem, time_limit_s: float = TIME_LIMIT_S, gap: float = GAP) -> Result:
    """Looks for a better result until it is within `gap` of the bound, or the time is over."""
    problem = replace(problem, needs=problem.needs or ())
    session = problem.session
    if not problem.unit_days:
        return result_of(problem, ())
    model = Model()
    wanted_kw = needed_kw(problem)
    units = [
        UnitModel(model, Envelope(unit_day, session), wanted_kw)
        for unit_day in sorted(problem.unit_days, key=lambda unit_day: unit_day.unit.code)
    ]
    supply: defaultdict[Place, Terms] = defaultdict(list)
    for unit in units:
        for place, terms in unit.supply():
            supply[place] += terms
        for hour in unit.envelope.hours:
            wanted_kw[unit.unit.zone, hour, Service.ENERGY] += unit.envelope.valid[
                hour
            ].reference_kw
    network = Network(model, problem, wanted_kw, supply)

    solution = _least_cost(model, network, time_limit_s, gap)
    values = model.in_whole_kw(solution, time_limit_s)
    awards = (
        award
        for unit in units
        for hour in unit.envelope.hours
        if (award := unit.award(hour, values))
        != resting_award(unit.envelope.unit_day.hours[hour - 1], session.market)
    )
    result = result_of(problem, awards)
    if not isfinite(solution.bound_eur):
        return result
    return replace(result, bound_cents=min(floor(solution.bound_eur * 100), result.cost_cents))


def _least_cost(model: Model, network: Network, time_limit_s: float, gap: float) -> Solution:
    """A penalty would swamp the gap, so a shortfall is first found, and then met at least cost."""
    solution = model.solve(time_limit_s, gap)
    if all(solution.values[column] < _HALF_KW for _, _, column in network.unmet):
        return solution
    by_service: defaultdict[Service, list[int]] = defaultdict(list)
    for (_, _, service), _, column in network.unmet:
        by_service[service].append(column)
    values = model.in_whole_kw(solution, time_limit_s)
    for columns in by_service.values():
        model.row([(column, 1) for column in columns], high=mw(sum(values[at] for at in columns)))
        for column in columns:
            model.costs_eur[column] = 0
    seconds_left = max(time_limit_s - solution.seconds, time_limit_s / 10)
    return model.solve(seconds_left, gap, start=[mw(value) for value in values])
