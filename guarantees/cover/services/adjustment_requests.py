"""Opens, updates and closes adjustment requests as capacity moves. DTF 04 PCE, section 5."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from guarantees.cover.models import AdjustmentRequest
from guarantees.cover.rules.capacity import Capacity, up_to_cent
from guarantees.cover.rules.deadline import deadline
from markets.common import journal
from markets.common.actors import TIMETABLE
from markets.common.calendar import clock_label, flow_day
from markets.common.outbox import post_notices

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
                operator_id=code, share=share, opened_at=at, due_at=deadline(flow_day(at))
            )
            _demand(request, capacity, at)
        elif request:
            _close(request, at)


def _demand(request: AdjustmentRequest, capacity: Capacity, at: datetime) -> None:
    """A new amount keeps the deadline."""
    figures, is_new = (up_to_cent(-capacity.capacity_eur), capacity.top_up_eur), not request.pk
    if figures == (request.shortfall_eur, request.amount_eur):
        return
    request.shortfall_eur, request.amount_eur = figures
    request.save(update_fields=None if is_new else ["shortfall_eur", "amount_eur"])
    if is_new:
        journal.record(TIMETABLE, "open adjustment request", request, at)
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
        mail_at_most_every=MAIL_AT_MOST_EVERY,
    )


def _close(request: AdjustmentRequest, at: datetime) -> None:
    request.closed_at = at
    request.save(update_fields=["closed_at"])
    journal.record(TIMETABLE, "close adjustment request", request, at)
    facts = {"share": request.get_share_display(), "suspended": bool(request.suspended_at)}
    post_notices("cover/adjustment_closed", str(request.pk), {request.operator_id: facts}, at)
