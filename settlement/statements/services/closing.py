"""The timetable's job: closes the weeks and months whose day has come, and chases late weeks."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from operator import attrgetter

from django.db.models import Count, Max, Sum

from markets.common.actors import TIMETABLE
from markets.common.calendar import flow_day
from markets.common.locks import lock_operators
from markets.common.outbox import Facts, post_notices
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from markets.ledger.rules.terms import Counterparty
from markets.registry.models import Operator
from markets.timetable.jobs import Commit
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.rules.gates import Gate
from settlement.imbalance.queries.settled import pending_days
from settlement.imbalance.services.settling import settle_pending
from settlement.statements.models import Statement
from settlement.statements.queries.statements import latest_statements, spans_owed
from settlement.statements.queries.weeks import overdue_weeks
from settlement.statements.rules.closing import last_closed

SUMS = {
    "line_count": Count("id"),
    **{name: Sum(name, default=0) for name in ("net_cents", "vat_cents", "gross_cents")},
}
# A day that staff leave with a failed run for longer keeps no week open: its lines come later.
LONGEST_WAIT = timedelta(weeks=1)


def close_statements(posting_jobs: Collection[str], run: Run, gate: Gate) -> Commit:
    """A week stays open while one of these jobs has yet to finish for one of its days."""
    first_open_day = _first_open_day(posting_jobs, run)
    # Readings and prices that came in time belong on their month's statement.
    if pending_days(last_closed(Counterparty.TERNA, gate.day)):
        settle_pending()

    def commit() -> dict[str, object]:
        closed = close_due(gate.at, first_open_day)
        return {"statements": len(closed), "overdue": remind_of_overdue_weeks(gate.at)}

    return commit


def _first_open_day(posting_jobs: Collection[str], run: Run) -> date | None:
    """After a long stop, Terna's month waits too: for its checks and its balancing."""
    # By `due_at`, whose index holds unfinished runs alone. That of `day` holds all history.
    missed = Run.objects.filter(UNFINISHED, due_at__lte=run.due_at).exclude(job=run.job)
    rows = list(missed.values_list("day", "job", "state"))
    failed = {day for day, _, state in rows if state == Run.State.FAILED}
    given_up = {day for day in failed if day < run.day - LONGEST_WAIT}
    ternas_last_day = last_closed(Counterparty.TERNA, run.day).last_day
    awaited = {day for day, job, _ in rows if job in posting_jobs or day <= ternas_last_day}
    return min((day for day in awaited - given_up if day < run.day), default=None)


def close_due(at: datetime, as_on: date | None = None) -> list[Statement]:
    """Closes all that is due by then or on an earlier day, however old. It takes the locks."""
    today = as_on or flow_day(at)
    owed = {operator for operator, *_ in _owed(list(Operator.objects.all()), today)}
    if not owed:
        return []
    lock_operators(operator.code for operator in owed)
    # Whatever is posted for these operators from now on gets a higher id.
    mark = LedgerLine.objects.aggregate(mark=Max("id"))["mark"]
    closed = []
    for operator, counterparty, latest, spans in _owed(sorted(owed, key=str), today):
        for span in spans:
            latest = _close(operator, counterparty, span, latest, mark, at)
            closed.append(latest)
    _announce(closed, at)
    return closed


def remind_of_overdue_weeks(at: datetime) -> int:
    """One notice as a week goes overdue, which counts any older ones. Gives how many weeks are."""
    weeks = sorted(overdue_weeks(TIMETABLE, flow_day(at)), key=attrgetter("operator"))
    by_week: dict[date, dict[str, Facts]] = {}
    for operator, group in groupby(weeks, key=attrgetter("operator")):
        own = list(group)
        newest = own[-1]
        by_week.setdefault(newest.week, {})[operator] = {
            "first_day": str(newest.week),
            "due_day": str(newest.due_by),
            "owed_eur": f"{-sum(w.overdue_eur for w in own if w.week == newest.week):f}",
            "older_weeks": len({week.week for week in own}) - 1,
        }
    for monday, facts in sorted(by_week.items()):
        post_notices("statements/overdue", str(monday), facts, at, merge=lambda first, _: first)
    return len(weeks)


def _owed(
    operators: list[Operator], today: date
) -> Iterator[tuple[Operator, str, Statement | None, list[Span]]]:
    for counterparty in Counterparty:
        latest_of = latest_statements(counterparty)
        for operator in operators:
            latest = latest_of.get(operator.code)
            if spans := spans_owed(operator.code, counterparty, latest, today):
                yield operator, counterparty.value, latest, spans


def _close(
    operator: Operator,
    counterparty: str,
    span: Span,
    previous: Statement | None,
    mark: int,
    at: datetime,
) -> Statement:
    statement = Statement(
        operator=operator,
        operator_name=operator.name,
        counterparty=counterparty,
        sequence=previous.sequence + 1 if previous else 1,
        first_day=span.first_day,
        last_day=span.last_day,
        earliest_day=date.min,
        closed_at=at,
        previous_mark=previous.mark if previous else 0,
        mark=mark,
    )
    statement.earliest_day = statement.lines.values_list("day", flat=True)[0]
    for name, value in sums_of(statement).items():
        setattr(statement, name, value)
    statement.save()
    return statement


def sums_of(statement: Statement) -> dict[str, int]:
    """What its lines come to, by the name of the field that keeps it."""
    sums = statement.lines.aggregate(**{f"sum_{name}": of for name, of in SUMS.items()})
    return dict(zip(SUMS, sums.values(), strict=True))


def _announce(closed: list[Statement], at: datetime) -> None:
    """Only each operator's latest, so that a year of old weeks doesn't make a year of mail."""
    by_key: dict[str, dict[str, Facts]] = {}
    for each in {(each.operator_id, each.counterparty): each for each in closed}.values():
        by_key.setdefault(f"{each.counterparty} {each.last_day}", {})[each.operator_id] = {
            "id": each.pk,
            "number": each.number,
            "counterparty": each.counterparty,
            "first_day": str(each.first_day),
            "last_day": str(each.last_day),
            "gross_eur": f"{each.gross_eur:f}",
        }
    for key, facts in sorted(by_key.items()):
        post_notices("statements/closed", key, facts, at)
