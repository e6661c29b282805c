from celery import shared_task

from markets.messaging.webhooks import delivering

# Release 0.1.0's bound on one task, which is now its patience.
ROUNDS = 20


@shared_task(name="webhooks.send_due")
def send_due(patience_seconds: float | None = None) -> int:
    return delivering.send_due(patience_seconds)
