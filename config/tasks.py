from celery import shared_task
from django.core.management import call_command
from django.db import connection

from markets.common import chain
from markets.common.api import claims

# Of each index: enough to tell a day from an operator, in a fraction of a second.
ROWS_SAMPLED = 20_000


@shared_task(name="operations.chain_journal")
def chain_journal() -> int:
    chained = 0
    while found := chain.extend_chain():
        chained += found
    return chained


@shared_task(name="operations.clear_sessions")
def clear_sessions() -> None:
    """And the keys of requests that are too old to be repeated."""
    call_command("clearsessions")
    claims.forget_lapsed_keys()


@shared_task(name="operations.refresh_statistics")
def refresh_statistics() -> None:
    """Without them SQLite may prefer an operator's index to a day's, and read all history.

    PostgreSQL keeps its own.
    """
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(f"PRAGMA analysis_limit = {ROWS_SAMPLED}")
            cursor.execute("ANALYZE")
