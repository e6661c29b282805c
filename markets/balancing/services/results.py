"""Terna's own results, which take the place of Congrua's selection."""

from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from markets.balancing.models import TernaResult
from markets.balancing.queries.gates import sessions_to_come
from markets.balancing.queries.problems import problem_at
from markets.balancing.rules.network import result_of
from markets.balancing.rules.sessions import MB_SESSIONS, SUB_PHASES, session_on
from markets.balancing.rules.values import Award, Market, Problem
from markets.balancing.rules.verification import verify
from markets.balancing.services import intake
from markets.common.actors import Actor, require_registry_keeper
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Submission
from markets.common.series import by_day
from markets.common.submissions import Receipt, submit
from markets.common.tables import Document, Findings, Layout, Table, code, day, keyword, megawatts
from markets.common.wiring import wiring
from markets.timetable.queries import market_day

AWARDS = Layout(
    (
        day("day", required=False),
        keyword("session", [*SUB_PHASES, *MB_SESSIONS]),
        code("unit"),
        intake.HOUR,
        megawatts("power_mw"),
        megawatts("half_band_mw", low=0, required=False),
        megawatts("tertiary_up_mw", low=0, required=False),
        megawatts("tertiary_down_mw", low=0, required=False),
    ),
    key=("day", "session", "unit", "period"),
    wide="power_mw",
    series=intake.HOURLY,
)
_POWERS = ("power_kw", "half_band_kw", "tertiary_up_kw", "tertiary_down_kw")


def submit_awards(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """The whole result of the next sub-phase or session. It is verified now, and at its gate."""
    require_registry_keeper(actor)
    store = partial(_store, day)
    return submit(actor, "balancing-results", document, AWARDS, store, locks=[intake.RESULTS_LOCK])


def _store(chosen: date | None, table: Table, submission: Submission) -> Receipt:
    findings = Findings()
    days = list(by_day(table.frame, chosen, findings))
    for each, rows in days:
        intake.check_hours(rows, each, ["session", "unit"], findings)
        intake.refuse_repeated_rows(rows, ["session", "unit"], findings)
    findings.raise_if_any()
    for each, rows in days:
        for (name,), own in rows.group_by("session", maintain_order=True):
            _store_session(each, name, own, submission)
    return Receipt(stored=table.frame.height)


def _store_session(day: date, name: str, rows: pl.DataFrame, submission: Submission) -> None:
    now = submission.received_at
    problem = _problem(day, name, rows["row"][0], submission)
    findings = Findings()
    findings.add_unknown(rows, "unit", [each.unit.code for each in problem.unit_days])
    findings.raise_if_any()

    hours = range(problem.session.first_hour, len(problem.unit_days[0].hours) + 1)
    cells = {(row["unit"], hour): row for hour, row in intake.by_hour(rows, hours)}
    awards = tuple(Award(*key, *(cells[key][n] or 0 for n in _POWERS)) for key in sorted(cells))
    for fault in verify(problem, result_of(problem, awards)):
        row = cells.get((fault.facts.get("unit"), fault.facts.get("hour")), {})  # type: ignore[arg-type]
        findings.add(replace(fault, row=row.get("row")))
    findings.raise_if_any()
    TernaResult.objects.current().filter(day=day, session=name).update(superseded_at=now)
    TernaResult.objects.create(
        day=day, session=name, awards=awards, submission=submission, received_at=now
    )


def _problem(day: date, name: str, row: int, submission: Submission) -> Problem:
    def refusal(code: str, message: str, **facts: str) -> Refused:
        return Refused(Fault(code, message, {"session": name, **facts}, row, "session"))

    now, market = submission.received_at, session_on(day, name).market
    timetable = market_day(day)
    if timetable.gates[name].at <= now:
        raise refusal("gate_closed", gettext_noop("Late: %(session)s has closed."))
    # MSD doesn't start from MB's results, but MB starts from those of both.
    earlier = [Market.MSD] if market == Market.MSD else list(Market)
    if (first := sessions_to_come(timetable, now, *earlier)[0].name) != name:
        message = gettext_noop("%(session)s starts from the results of %(first)s, still to come.")
        raise refusal("gate_not_open", message, first=first)
    if not (problem := problem_at(day, name, now, wiring().programmes)):
        message = gettext_noop("No unit has technical data and offers for %(session)s.")
        raise refusal("no_offers", message)
    return problem
