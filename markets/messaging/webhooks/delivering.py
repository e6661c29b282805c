"""Sends what is due, at least once. A receiver that fails holds up no other."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from http.client import HTTPException

from django.db.models import Min
from django.utils import timezone

from markets.messaging.webhooks import posting
from markets.messaging.webhooks.models import Delivery

# About three days in all.
PAUSES = [timedelta(seconds=5), *(timedelta(minutes=m) for m in (1, 5, 30, 120, 300, 600))]
PAUSES += [timedelta(hours=hours) for hours in (14, 20, 24)]
CLAIM = timedelta(minutes=2)
AT_ONCE = 32


def send_due() -> int:
    """Tries each webhook's oldest due delivery, and counts those that arrived."""
    now = timezone.now()
    due = Delivery.objects.filter(due_at__lte=now)
    oldest = due.values("webhook").annotate(first=Min("id")).order_by("first")[:AT_ONCE]
    ids = [row["first"] for row in oldest]
    claimed = [pk for pk in ids if due.filter(pk=pk).update(due_at=now + CLAIM)]
    deliveries = list(Delivery.objects.filter(pk__in=claimed).select_related("webhook"))
    with ThreadPoolExecutor(AT_ONCE) as threads:
        outcomes = list(threads.map(_attempt, deliveries))
    for delivery, (arrived, outcome) in zip(deliveries, outcomes, strict=True):
        _record(delivery, arrived, outcome)
    return sum(arrived for arrived, _ in outcomes)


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


def _record(delivery: Delivery, arrived: bool, outcome: str) -> None:
    now, earlier = timezone.now(), len(delivery.attempts)
    state, due_at = Delivery.State.DELIVERED if arrived else Delivery.State.ABANDONED, None
    if not arrived and earlier < len(PAUSES):
        state, due_at = Delivery.State.PENDING, now + PAUSES[earlier]
    attempts = [*delivery.attempts, {"at": now.isoformat(timespec="seconds"), "outcome": outcome}]
    # Its webhook may have been removed meanwhile.
    pending = Delivery.objects.filter(pk=delivery.pk, state=Delivery.State.PENDING)
    pending.update(state=state, due_at=due_at, attempts=attempts)
