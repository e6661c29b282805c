from celery import shared_task
from django.core.management import call_command

from markets.common import chain


@shared_task(name="operations.chain_journal")
def chain_journal() -> int:
    chained = 0
    while found := chain.extend_chain():
        chained += found
    return chained


@shared_task(name="operations.clear_sessions")
def clear_sessions() -> None:
    call_command("clearsessions")
