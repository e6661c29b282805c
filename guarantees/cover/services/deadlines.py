"""Suspends an operator that was still short at its deadline. DTF 04 PCE, section 5."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal

from django.db.models import F, Q, QuerySet

from guarantees.cover.models import AdjustmentRequest, Guarantee
from guarantees.cover.queries.capacity import latest_recalculations
from guarantees.cover.rules.deadline import is_in_time
from guarantees.cover.rules.weeks import ZERO
from markets.common.actors import TIMETABLE
from markets.common.calendar import flow_day
from markets.common.faults import gettext_noop
from markets.common.locks import STAMP_LOCK, lock
from markets.registry.services.locking import locks_of_standing
from markets.registry.services.operators import suspend_at

REASON = gettext_noop("The guarantee was not adjusted by the deadline.")


def overdue_operators(at: datetime) -> set[str]:
    return set(_overdue(at).values_list("operator", flat=True))


def enforce_deadlines(at: datetime, operators: Collection[str] | None = None) -> list[str]:
    """Judges these operators, or all, and gives those that it suspends. It takes their locks."""
    operators = overdue_operators(at) if operators is None else operators
    lock(STAMP_LOCK, shared=True)
    lock(*locks_of_standing(operators))
    suspended = []
    for request in _overdue(at).filter(operator__in=operators).order_by("operator", "id"):
        if awaits_review(request):
            continue
        request.judged_at = at
        request.suspended_at = at if was_short(request) else None
        request.save(update_fields=["judged_at", "suspended_at"])
        if request.suspended_at:
            suspend_at(TIMETABLE, request.operator_id, REASON, at)
            suspended.append(request.operator_id)
    return suspended


def awaits_review(request: AdjustmentRequest) -> bool:
    return Guarantee.objects.filter(
        operator=request.operator_id,
        status=Guarantee.Status.DECLARED,
        declared_at__lt=request.due_at,
    ).exists()


def was_short(request: AdjustmentRequest) -> bool:
    """By the capacity at the deadline, with what had arrived by then but was confirmed later."""
    code, due_at = request.operator_id, request.due_at
    stood = latest_recalculations([code], request.share, due_at)[code].capacity
    confirmed_since = Guarantee.objects.filter(
        operator=code, reviewed_at__gt=due_at, reviewed_at__lte=request.judged_at
    )
    added_eur = sum(
        (
            _counted_eur(guarantee, due_at) - _counted_eur(guarantee.replaces, due_at)
            for guarantee in confirmed_since.select_related("replaces")
            if guarantee.arrived_at
            and is_in_time(due_at, guarantee.arrived_at, guarantee.value_date)
            and not guarantee.is_rest_of_withdrawal
        ),
        ZERO,
    )
    return stood.with_deposit(added_eur).capacity_eur < 0


def _overdue(at: datetime) -> QuerySet[AdjustmentRequest]:
    return AdjustmentRequest.objects.filter(
        Q(closed_at=None) | Q(closed_at__gte=F("due_at")), judged_at=None, due_at__lte=at
    )


def _counted_eur(guarantee: Guarantee | None, at: datetime) -> Decimal:
    return guarantee.amount_eur if guarantee and guarantee.is_valid_on(flow_day(at)) else ZERO
