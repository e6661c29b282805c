"""The timetable's job at each sub-phase of MSD and each session of MB."""

from datetime import date, datetime
from typing import NamedTuple

from msgspec.structs import replace

from markets.balancing.models import SessionResult, Source, TernaResult, UnitResult
from markets.balancing.queries.inputs import balancing_units, latest_results
from markets.balancing.queries.problems import Programmes, problem_at
from markets.balancing.rules.days import record, resting_award
from markets.balancing.rules.network import result_of
from markets.balancing.rules.selection import SESSION_LIMIT_S, select
from markets.balancing.rules.values import Award, Market, Problem, Result
from markets.balancing.rules.verification import verify
from markets.balancing.services.commands import issue_session_commands
from markets.balancing.services.intake import RESULTS_LOCK
from markets.balancing.services.notices import post_session_notices
from markets.balancing.services.statements import restate
from markets.common.faults import Fault, Refused
from markets.common.locks import STAMP_LOCK, lock
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


class Decision(NamedTuple):
    source: Source
    result: Result
    set_aside: list[Fault]


def run_session(programmes: Programmes, run: Run, gate: Gate) -> Commit:
    problem = problem_at(gate.day, gate.name, gate.at, programmes)
    if problem is None:
        return lambda: {"units": 0}
    source, result, set_aside = _decide(problem, gate.day, gate.at)
    header = SessionResult(
        run=run,
        day=gate.day,
        name=gate.name,
        market=problem.session.market,
        at=gate.at,
        source=source,
        cost_cents=result.cost_cents,
        bound_cents=result.bound_cents,
        flows=result.flows,
        unmet=result.unmet,
        set_aside=set_aside,
    )
    header.record_fallback(result.fallback)
    units = balancing_units(gate.day, gate.at)
    results = [
        UnitResult(unit_id=each.unit.code, bsp_id=units[each.unit.code].nominator, unit_day=each)
        for each in record(problem.unit_days, problem.session, result)
    ]

    def commit() -> dict[str, object]:
        lock(STAMP_LOCK, shared=True)
        lock(RESULTS_LOCK)
        header.save()
        for each in results:
            each.session = header
        UnitResult.objects.bulk_create(results)
        if problem.session.market == Market.MB:
            issue_session_commands(problem.session, results, gate)
        restate(gate.day, results, gate.at)
        post_session_notices(header, problem.session, results)
        return {"units": len(results), "source": source.value, "unmet": len(result.unmet)}

    return commit


def _decide(problem: Problem, day: date, at: datetime) -> Decision:
    """Terna's result; else, without needs, the preliminary one; else Congrua's. All verified."""
    set_aside: list[Fault] = []
    if sent := TernaResult.objects.as_of(at).filter(day=day, session=problem.session.name).first():
        result = result_of(problem, sent.awards)
        if not (set_aside := verify(problem, result)):
            return Decision(Source.TERNA, result, [])
    if problem.needs is None:
        result = result_of(problem, _preliminary_awards(problem, day))
        if not verify(problem, result):
            return Decision(Source.CONFIRMED, result, set_aside)
    result = select(problem, SESSION_LIMIT_S)
    if faults := verify(problem, result):
        raise Refused(faults)
    return Decision(Source.SELECTED, result, set_aside)


def _preliminary_awards(problem: Problem, day: date) -> tuple[Award, ...]:
    """What the previous session gave in this one's hours. A unit that it left alone follows PMI."""
    market, first = problem.session.market, problem.session.first_hour - 1
    earlier, awards = latest_results(day), []
    for opened in problem.unit_days:
        before = earlier[opened.unit.code].unit_day.hours if opened.unit.code in earlier else ()
        for old, new in zip(before[first:], opened.hours[first:], strict=False):
            award = old.msd_award if market == Market.MSD else old.mb_award
            if award is None or award == resting_award(old, market):
                continue
            if award.power_kw == old.valid(market).reference_kw:
                award = replace(award, power_kw=new.valid(market).reference_kw)
            awards.append(award)
    return tuple(awards)
