from celery import shared_task

from markets.messaging.webhooks import delivering

# Nothing here reads it: it stays for programs written against release 0.1.0.
ROUNDS = 20


@shared_task(name="webhooks.send_due")
def send_due(patience_seconds: float | None = None) -> int:
    return delivering.send_due(patience_seconds)
