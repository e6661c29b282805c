"""Holds a published result against its stored inputs. It is verified again, not selected again."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Max

from markets.balancing.models import BalancingCommand, SessionResult, UnitResult, UnitStatement
from markets.balancing.queries.inputs import sessions_before
from markets.balancing.queries.problems import Programmes, problem_at
from markets.balancing.rules.amounts import SOURCE
from markets.balancing.rules.commands import commands_of
from markets.balancing.rules.days import record, resting_award
from markets.balancing.rules.values import Market, Result, Session, UnitDay
from markets.balancing.rules.verification import verify
from markets.balancing.services.statements import amounts_of, settled
from markets.ledger.audit import misposted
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
    if session.market == Market.MB:
        yield from _commands(gate.day, session, expected.values())
    if header == sessions_before(gate.day).last():
        yield from _statements(gate.day)


def _commands(day: date, session: Session, unit_days: Iterable[UnitDay]) -> Iterator[str]:
    """As the session issued them, though Terna may have replaced some since."""
    expected = {command for each in unit_days for command in commands_of(each, session)}
    issued = BalancingCommand.objects.filter(day=day, session=session.name)
    stored = set(issued.values_list("command", flat=True))
    for code in sorted({command.unit for command in expected ^ stored}):
        yield f"the commands to {code} are not what its result gives"


def _statements(day: date) -> Iterator[str]:
    """The day's last session answers for them."""
    by_unit = UnitResult.objects.filter(session__day=day).values("unit")
    results = UnitResult.objects.filter(id__in=by_unit.annotate(last=Max("id")).values("last"))
    expected = {statement.unit: statement for statement in settled(day, list(results))}
    stored = dict(UnitStatement.objects.current().filter(day=day).values_list("unit", "statement"))
    for code in sorted(expected.keys() | stored.keys()):
        if expected.get(code) != stored.get(code):
            yield f"the statement of {code} is not what its result and commands give"
    yield from misposted(day, SOURCE, amounts_of(UnitStatement.objects.current().filter(day=day)))
