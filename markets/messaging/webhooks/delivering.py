"""Sends what is due, at least once. A receiver that fails or hangs holds up no other."""

from collections.abc import Hashable
from datetime import timedelta
from functools import partial
from http.client import HTTPException

from django.db.models import Min
from django.utils import timezone

from markets.messaging.couriers import Claim, Couriers, Errand
from markets.messaging.webhooks import posting
from markets.messaging.webhooks.models import Delivery

# About three days in all.
PAUSES = [timedelta(seconds=5), *(timedelta(minutes=m) for m in (1, 5, 30, 120, 300, 600))]
PAUSES += [timedelta(hours=hours) for hours in (14, 20, 24)]
CLAIM = timedelta(minutes=2)
AT_ONCE = 256

_couriers = Couriers(AT_ONCE)


def send_due(patience_seconds: float | None = None) -> int:
    """Sends each webhook's due deliveries, the oldest first, and counts those that arrived."""
    return _couriers.deliver(_due, patience_seconds)


def _due() -> dict[Hashable, Claim]:
    due = Delivery.objects.filter(due_at__lte=timezone.now())
    oldest = due.values_list("webhook").annotate(first=Min("id")).order_by("first")
    return {f"webhook {webhook}": partial(_claim, first) for webhook, first in oldest}


def _claim(delivery_id: int) -> Errand | None:
    now, stored = timezone.now(), Delivery.objects.filter(pk=delivery_id)
    if not stored.filter(due_at__lte=now).update(due_at=now + CLAIM):
        return None
    delivery = stored.select_related("webhook").get()
    return Errand(partial(_attempt, delivery), lambda answer: _record(delivery, *answer))


def _attempt(delivery: Delivery) -> tuple[bool, str]:
    webhook, body = delivery.webhook, delivery.body.encode()
    headers = posting.signed_headers(webhook.secret, f"msg_{delivery.message_id.hex}", body)
    try:
        status = posting.post(webhook.url, body, headers, allows_private=webhook.allows_private)
    except posting.PrivateAddress:
        return False, "Not sent: the address is not public, and staff have not allowed it"
    except (OSError, HTTPException, ValueError) as error:
        return False, f"No answer: {type(error).__name__}"
    return 200 <= status < 300, f"HTTP {status}"


def _record(delivery: Delivery, arrived: bool, outcome: str) -> bool:
    now, earlier = timezone.now(), len(delivery.attempts)
    state, due_at = Delivery.State.DELIVERED if arrived else Delivery.State.ABANDONED, None
    if not arrived and earlier < len(PAUSES):
        state, due_at = Delivery.State.PENDING, now + PAUSES[earlier]
    attempts = [*delivery.attempts, {"at": now.isoformat(timespec="seconds"), "outcome": outcome}]
    # Its webhook may have been removed meanwhile.
    pending = Delivery.objects.filter(pk=delivery.pk, state=Delivery.State.PENDING)
    pending.update(state=state, due_at=due_at, attempts=attempts)
    return arrived
