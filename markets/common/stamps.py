"""Stamps inputs with their instant of receipt, so that no run misses one that was in time.

Writers stamp under a shared lock, held to their commit. A run takes that lock exclusively for an
instant before it reads; by then everything stamped before its gate is committed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction

from markets.common import clock
from markets.common.faults import Fault, Unavailable, gettext_noop
from markets.common.locks import lock

STAMP_LOCK = "stamps"


@contextmanager
def receiving(*locks: str, alone: bool = False) -> Iterator[datetime]:
    """A transaction, and the instant of receipt of all that it stores.

    The named locks come before the stamp, so that versions of one row are stamped in order.
    `alone` keeps all other writers out, for changes to what they validate against.
    """
    with transaction.atomic():
        lock(STAMP_LOCK, shared=not alone)
        if clock.is_catching_up():
            message = gettext_noop(
                "The sandbox clock has moved, and the gates that it crossed are still running. "
                "Send it again in a moment."
            )
            raise Unavailable(Fault("clock_moving", message))
        lock(*locks)
        yield clock.now()


def wait_for_writers() -> None:
    with transaction.atomic():
        lock(STAMP_LOCK)
