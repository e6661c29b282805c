from celery import shared_task

from markets.messaging.webhooks import delivering

# Then the queue's other tasks get their turn.
ROUNDS = 20


@shared_task(name="webhooks.send_due")
def send_due() -> int:
    arrived = 0
    for _ in range(ROUNDS):
        if not (count := delivering.send_due()):
            break
        arrived += count
    return arrived
