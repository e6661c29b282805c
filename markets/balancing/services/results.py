"""Terna's own results, which take the place of Congrua's selection."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl
from django.utils.translation import gettext_lazy as _
from msgspec.structs import astuple

from markets.balancing.models import TernaResult
from markets.balancing.queries import sent
from markets.balancing.queries.gates import session_of, sessions_to_come
from markets.balancing.queries.inputs import balancing_units
from markets.balancing.queries.problems import problem_at
from markets.balancing.rules.network import result_of
from markets.balancing.rules.sessions import ALL_NAMES
from markets.balancing.rules.values import Award, Market, Problem
from markets.balancing.rules.verification import verify
from markets.balancing.services import intake
from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Item,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import to_mw
from markets.common.series import by_day
from markets.common.tables import Document, Findings, Layout, Table, code, day, keyword, megawatts
from markets.common.wiring import wiring
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

AWARDS = Layout(
    (
        day("day", required=False),
        keyword("session", ALL_NAMES),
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
    return take(AWARD_TABLE, actor, document, day)


def _checked_days(sending: Sending, table: Table) -> list[tuple[date, pl.DataFrame]]:
    findings = table.findings()
    days = list(by_day(table.frame, sending.day, findings))
    for each, rows in days:
        findings.add_unknown(rows, "unit", balancing_units(each))
        intake.check_hours(rows, each, ["session", "unit"], findings)
        intake.refuse_repeated_rows(rows, ["session", "unit"], findings)
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    for each, rows in _checked_days(sending, table):
        for (name,), own in rows.group_by("session", maintain_order=True):
            _store_session(each, name, own, sending.submission)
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

    timetable = market_day(day)
    if name not in timetable.gates:
        raise refusal("unknown_code", gettext_noop("That day's timetable has no %(session)s."))
    now, market = submission.received_at, session_of(timetable, name).market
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


def _lines(versions: Iterable[TernaResult]) -> Iterator[Sequence[object]]:
    for flow_day, session, award in sent.award_lines(versions):
        yield flow_day, session, award.unit, award.hour, *map(to_mw, astuple(award)[2:])


AWARD_TABLE = DocumentKind(
    name="balancing-results",
    label=_("Terna's balancing results"),
    hint=_(
        "The whole result of the next sub-phase or session. Columns: session, unit, period "
        "(the hour), power_mw (the programme after it), half_band_mw, tertiary_up_mw and "
        "tertiary_down_mw."
    ),
    description="For Terna: the whole result of the next sub-phase or session, which is verified.",
    layout=AWARDS,
    subject="unit",
    senders=Senders.TERNA_AND_STAFF,
    gates=(GateKind.MSD, GateKind.MB),
    locks=lambda sending, table: [intake.RESULTS_LOCK],
    check=_checked_days,
    store=_store,
    replaces=Replaces(AWARDS.key, lambda sending, days: TernaResult.objects.filter(day__in=days)),
    # A session's result is one.
    item=Item(lambda sending: [sending.day_of_row, pl.col("session")]),
    export=Export(AWARDS.names, _lines),
)
