"""The timetable's job: at midnight sureties start and expire, and at 10:30 requests fall due."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from guarantees.cover.models import Cause, Guarantee
from guarantees.cover.services.deadlines import enforce_deadlines, overdue_operators
from guarantees.cover.services.recalculation import recalculate
from guarantees.cover.services.warnings import warn_of_expiries
from markets.common.calendar import flow_day
from markets.common.locks import lock_operators
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.timetables import SURETIES_GATE


class _Turn(NamedTuple):
    """The sureties that stand at midnight, and the operators of those that start and end."""

    sureties: list[Guarantee]
    starting: set[str]
    ending: set[str]


def review_guarantees(run: Run, gate: Gate) -> Commit:
    def commit() -> dict[str, object]:
        overdue = overdue_operators(gate.at)
        turn = _turn_at(gate.at) if gate.name == SURETIES_GATE else None
        lock_operators(overdue | turn.starting | turn.ending if turn else overdue)
        summary: dict[str, object] = {"suspended": enforce_deadlines(gate.at, overdue)}
        if turn:
            summary["expired"] = _turn_the_day(turn, gate.at)
        return summary

    return commit


def _standing() -> QuerySet[Guarantee]:
    return Guarantee.objects.filter(kind=Guarantee.Kind.SURETY, status=Guarantee.Status.CONFIRMED)


def _turn_at(at: datetime) -> _Turn:
    today, sureties = flow_day(at), list(_standing())
    starting = {surety.operator_id for surety in sureties if surety.first_day == today}
    ending = {s.operator_id for s in sureties if s.last_day and s.last_day < today}
    return _Turn(sureties, starting, ending)


def _turn_the_day(turn: _Turn, at: datetime) -> int:
    if not turn.sureties:
        return 0
    lapsed = _standing().filter(operator__in=turn.ending, last_day__lt=flow_day(at))
    expired = lapsed.update(status=Guarantee.Status.EXPIRED)
    recalculate(turn.ending, Cause.EXPIRY, at)
    recalculate(turn.starting - turn.ending, Cause.GUARANTEE, at)
    warn_of_expiries(turn.sureties, at)
    return expired
