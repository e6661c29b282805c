"""Holds a published result against its stored inputs. It is verified again, not selected again."""

from collections.abc import Iterator

from markets.balancing.models import SessionResult, UnitResult
from markets.balancing.queries.problems import Programmes, problem_at
from markets.balancing.rules.days import record, resting_award
from markets.balancing.rules.values import Result
from markets.balancing.rules.verification import verify
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


def audit_session(programmes: Programmes, run: Run, gate: Gate) -> Iterator[str]:
    problem = problem_at(gate.day, gate.name, gate.at, programmes)
    header = SessionResult.objects.filter(run=run).first()
    if not problem or not header:
        if problem or header:
            yield "its inputs and its result disagree on whether any unit took part"
        return
    stored = dict(UnitResult.objects.filter(session=header).values_list("unit", "unit_day"))
    session = problem.session
    awards = tuple(
        hour.award(session.market)
        for unit_day in stored.values()
        for hour in unit_day.hours[session.first_hour - 1 :]
        if hour.award(session.market) != resting_award(hour, session.market)
    )
    result = Result(awards, header.flows, header.unmet, header.cost_cents)
    yield from (fault.cause() for fault in verify(problem, result))
    expected = {each.unit.code: each for each in record(problem.unit_days, session, result)}
    for code in sorted(expected.keys() | stored.keys()):
        if expected.get(code) != stored.get(code):
            yield f"the result of {code} is not what its inputs give"
