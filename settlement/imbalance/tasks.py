from celery import shared_task

from settlement.imbalance.services import settling


@shared_task(name="imbalance.settle_pending")
def settle_pending() -> int:
    return settling.settle_pending()
