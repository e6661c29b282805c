"""The timetable's job: at midnight sureties start and expire, and at 10:30 requests fall due."""

from datetime import datetime

from guarantees.cover.models import Cause, Guarantee
from guarantees.cover.services.deadlines import enforce_deadlines
from guarantees.cover.services.recalculation import lock_operators, recalculate
from guarantees.cover.services.warnings import warn_of_expiries
from markets.common.calendar import flow_day
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.timetables import SURETIES_GATE


def review_guarantees(run: Run, gate: Gate) -> Commit:
    def commit() -> dict[str, object]:
        summary: dict[str, object] = {"suspended": enforce_deadlines(gate.at)}
        if gate.name == SURETIES_GATE:
            summary["expired"] = _turn_the_day(gate.at)
        return summary

    return commit


def _turn_the_day(at: datetime) -> int:
    today = flow_day(at)
    standing = Guarantee.objects.filter(
        kind=Guarantee.Kind.SURETY, status=Guarantee.Status.CONFIRMED
    )
    if not (sureties := list(standing)):
        return 0
    starting = {surety.operator_id for surety in sureties if surety.first_day == today}
    ending = {s.operator_id for s in sureties if s.last_day and s.last_day < today}
    lock_operators(starting | ending)
    lapsed = standing.filter(operator__in=ending, last_day__lt=today)
    expired = lapsed.update(status=Guarantee.Status.EXPIRED)
    recalculate(ending, Cause.EXPIRY, at)
    recalculate(starting - ending, Cause.GUARANTEE, at)
    warn_of_expiries(sureties, at)
    return expired
