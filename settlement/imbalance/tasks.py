from datetime import timedelta

from celery import shared_task

from settlement.imbalance.services import settling

# It shares a worker with webhooks and mail, which must not wait for a whole month to be settled.
TURN = timedelta(seconds=1)


@shared_task(name="imbalance.settle_pending")
def settle_pending() -> int:
    return settling.settle_pending(TURN)
