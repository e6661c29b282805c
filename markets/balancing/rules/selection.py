"""Congrua's own selection: Terna's needs, met at the least cost as bid."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import floor, inf, isfinite
from time import monotonic

from msgspec.structs import replace

from markets.balancing.rules.days import resting_award
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.headroom import TERTIARY, add_headroom, with_tertiary
from markets.balancing.rules.last_resort import nearest_to_rest
from markets.balancing.rules.network import Network, result_of
from markets.balancing.rules.outcome import Place, needed_kw
from markets.balancing.rules.solver import Model, NoSelection, Solution, Terms, mw
from markets.balancing.rules.unit_model import UnitModel
from markets.balancing.rules.values import Award, Problem, Result, Service
from markets.balancing.rules.verification import verify
from markets.common.solving import MOST_CULPRITS, Budget, Cause, Fallback, Stage

TIME_LIMIT_S = 40.0
# What the timetable gives a session, whose fleet may be the nation's.
SESSION_LIMIT_S = 60.0
GAP = 0.005
# What a first result is allowed, however short the time limit.
LEAST_SECONDS, LEAST_SECONDS_PER_UNIT = 3.0, 0.1
# The shares of the time limit by which each step ends. What is left is the last resort's.
SHORTFALL, SEARCH, FIRST_RESULT, WITHOUT_SWITCHING = 0.78, 0.84, 0.9, 0.97
_HALF_KW = mw(0.5)


def select(problem: Problem, time_limit_s: float = TIME_LIMIT_S, gap: float = GAP) -> Result:
    """Looks for a better result until it is within `gap` of the bound, or the time is over.

    It always gives a verified one. If that falls short, its `fallback` says why, and names units.
    """
    problem = replace(problem, needs=problem.needs or ())
    if not problem.unit_days:
        return result_of(problem, ())
    budget = Budget(time_limit_s, LEAST_SECONDS + LEAST_SECONDS_PER_UNIT * len(problem.unit_days))
    selection = _Selection(problem, budget.solve_until(FIRST_RESULT))
    try:
        return selection.at_least_cost(budget, gap)
    except NoSelection as failure:
        cause = Cause.of(failure)
    culprits = selection.culprits(cause)
    resting = [award for unit in selection.units for award in nearest_to_rest(unit.envelope)]
    cut_off = budget.solve_until(WITHOUT_SWITCHING)
    try:
        result = _Selection(problem, cut_off).in_the_states_of(resting)
    except NoSelection:
        result = result_of(problem, selection.without_rest(resting), cut_off)
        return replace(result, fallback=Fallback(Stage.LAST_RESORT, cause, culprits))
    return replace(result, fallback=Fallback(Stage.WITHOUT_SWITCHING, cause, culprits))


class _Selection:
    def __init__(self, problem: Problem, cut_off: float) -> None:
        self.problem, self.model = problem, Model(cut_off)
        needs_kw = needed_kw(problem)
        self.tertiary_kw = {place: kw for place, kw in needs_kw.items() if place[2] in TERTIARY}
        wanted_kw = Counter({at: kw for at, kw in needs_kw.items() if at not in self.tertiary_kw})
        self.units = [
            UnitModel(self.model, Envelope(unit_day, problem.session), wanted_kw)
            for unit_day in sorted(problem.unit_days, key=lambda unit_day: unit_day.unit.code)
        ]
        supply: defaultdict[Place, Terms] = defaultdict(list)
        for unit in self.units:
            for place, terms in unit.supply():
                supply[place] += terms
            for hour in unit.envelope.hours:
                reference_kw = unit.envelope.valid[hour].reference_kw
                wanted_kw[unit.unit.zone, hour, Service.ENERGY] += reference_kw
        self.network = Network(self.model, problem, wanted_kw, supply)
        add_headroom(self.model, self.network, self.units, {**wanted_kw, **self.tertiary_kw})

    def at_least_cost(self, budget: Budget, gap: float) -> Result:
        """A penalty would swamp the gap, so a shortfall is first found, then met at least cost."""
        model = self.model
        first = model.solve(budget.search_until(SHORTFALL) - monotonic(), gap)
        values = model.in_whole_kw(first, inf)
        if all(first.values[column] < _HALF_KW for _, _, column in self.network.unmet):
            return self._bounded(self._verified(values), first, first.cut_short_by)
        self._keep_shortfalls(values)
        try:
            start = [mw(value) for value in values]
            second = model.solve(budget.search_until(SEARCH) - monotonic(), gap, start)
            result = self._verified(model.in_whole_kw(second, inf))
        except NoSelection as failure:
            return replace(self._verified(values), fallback=self._fallback(Cause.of(failure)))
        return self._bounded(result, second, first.cut_short_by or second.cut_short_by)

    def in_the_states_of(self, awards: Iterable[Award]) -> Result:
        """With every unit on or off as in these awards, nothing is left to search."""
        units = {unit.unit.code: unit for unit in self.units}
        states = [0.0] * len(self.model.costs_eur)
        for award in awards:
            states[units[award.unit].on[award.hour]] = float(award.power_kw != 0)
        return self._verified(self.model.in_whole_kw(Solution(states, -inf, 0), inf))

    def without_rest(self, awards: Iterable[Award]) -> list[Award]:
        hours = {each.unit.code: each.hours for each in self.problem.unit_days}
        market = self.problem.session.market
        return [a for a in awards if a != resting_award(hours[a.unit][a.hour - 1], market)]

    def culprits(self, cause: Cause) -> tuple[str, ...]:
        """The units that the relaxation leaves most in doubt, or those of the widest figures."""
        blame = {
            unit.unit.code: unit.lopsidedness()
            if cause == Cause.NUMERICAL
            else len(self.model.undecided.intersection(unit.on.values()))
            for unit in self.units
        }
        blamed = sorted(filter(blame.get, blame), key=lambda code: -blame[code])
        return tuple(blamed[:MOST_CULPRITS])

    def _keep_shortfalls(self, values: list[int]) -> None:
        by_service: defaultdict[Service, list[int]] = defaultdict(list)
        for (_, _, service), _, column in self.network.unmet:
            by_service[service].append(column)
        for columns in by_service.values():
            unmet_kw = sum(values[column] for column in columns)
            self.model.row([(column, 1) for column in columns], high=mw(unmet_kw))
            for column in columns:
                self.model.costs_eur[column] = 0

    def _verified(self, values: list[int]) -> Result:
        awards = (unit.award(hour, values) for unit in self.units for hour in unit.envelope.hours)
        envelopes = {unit.unit.code: unit.envelope for unit in self.units}
        moved = self.without_rest(with_tertiary(awards, envelopes, self.tertiary_kw))
        result = result_of(self.problem, moved, self.model.cut_off)
        if faults := verify(self.problem, result):
            raise NoSelection(f"The verifier refused the result: {faults[0].cause()}")
        return result

    def _bounded(self, result: Result, solution: Solution, cause: Cause | None) -> Result:
        if isfinite(solution.bound_eur):
            bound_cents = min(floor(solution.bound_eur * 100), result.cost_cents)
            result = replace(result, bound_cents=bound_cents)
        return replace(result, fallback=self._fallback(cause)) if cause else result

    def _fallback(self, cause: Cause) -> Fallback[str]:
        return Fallback(Stage.BEST_VERIFIED, cause, self.culprits(cause))
