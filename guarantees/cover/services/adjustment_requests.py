"""Opens, updates and closes adjustment requests as capacity moves. DTF 04 PCE, section 5."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from guarantees.cover.models import AdjustmentRequest
from guarantees.cover.queries.deadlines import deadline_in_force, is_deadline
from guarantees.cover.rules.capacity import Capacity, up_to_cent
from markets.common import journal
from markets.common.actors import TIMETABLE
from markets.common.calendar import ONE_DAY, clock_label, flow_day, local_instant
from markets.common.outbox import post_notices
from markets.timetable.rules.moves import Shift

MAIL_AT_MOST_EVERY = timedelta(hours=1)


def follow_capacities(capacities: Mapping[str, Capacity], share: str, at: datetime) -> None:
    """The caller holds the operators' locks."""
    unclosed = AdjustmentRequest.objects.filter(
        operator__in=capacities, share=share, closed_at=None
    )
    requests = {request.operator_id: request for request in unclosed}
    for code, capacity in capacities.items():
        request = requests.get(code)
        if capacity.capacity_eur < 0:
            request = request or AdjustmentRequest(
                operator_id=code, share=share, opened_at=at, due_at=deadline_in_force(flow_day(at))
            )
            _demand(request, capacity, at)
        elif request:
            _close(request, at)


def follow_moved_deadline(shifts: Sequence[Shift], reason: str, at: datetime) -> None:
    """The requests that fall due at a gate move with it. The caller keeps all writers out."""
    for gate, to in shifts:
        if is_deadline(gate):
            day = {"due_at__gte": local_instant(gate.day)}
            day["due_at__lt"] = local_instant(gate.day + ONE_DAY)
            requests = AdjustmentRequest.objects.filter(judged_at=None, **day)
            requests.update(due_at=to)
            for request in requests.filter(closed_at=None).order_by("id"):
                _tell(request, at, timedelta(0))


def _demand(request: AdjustmentRequest, capacity: Capacity, at: datetime) -> None:
    """A new amount keeps the deadline."""
    figures, is_new = (up_to_cent(-capacity.capacity_eur), capacity.top_up_eur), not request.pk
    if figures == (request.shortfall_eur, request.amount_eur):
        return
    request.shortfall_eur, request.amount_eur = figures
    request.save(update_fields=None if is_new else ["shortfall_eur", "amount_eur"])
    if is_new:
        journal.record(TIMETABLE, "open adjustment request", request, at)
    _tell(request, at, MAIL_AT_MOST_EVERY)


def _tell(request: AdjustmentRequest, at: datetime, mail_at_most_every: timedelta) -> None:
    facts = {
        "share": request.get_share_display(),
        "shortfall_eur": f"{request.shortfall_eur:f}",
        "amount_eur": None if request.amount_eur is None else f"{request.amount_eur:f}",
        "due_day": flow_day(request.due_at).isoformat(),
        "due_time": clock_label(request.due_at),
    }
    post_notices(
        "cover/adjustment_request",
        str(request.pk),
        {request.operator_id: facts},
        at,
        mail_at_most_every=mail_at_most_every,
    )


def _close(request: AdjustmentRequest, at: datetime) -> None:
    request.closed_at = at
    request.save(update_fields=["closed_at"])
    journal.record(TIMETABLE, "close adjustment request", request, at)
    facts = {"share": request.get_share_display(), "suspended": bool(request.suspended_at)}
    post_notices("cover/adjustment_closed", str(request.pk), {request.operator_id: facts}, at)
