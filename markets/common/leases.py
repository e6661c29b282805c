"""Keeps a lease alive for as long as its holder is."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import DatabaseError, connection

logger = logging.getLogger(__name__)


@contextmanager
def renewing(name: str, lease: timedelta, renew: Callable[[], object]) -> Iterator[None]:
    """Calls `renew` three times per lease, from a thread with its own connection."""
    finished = threading.Event()

    def keep_renewing() -> None:
        while not finished.wait(lease.total_seconds() / 3):
            try:
                renew()
            except DatabaseError:
                logger.warning("The lease of %s could not be renewed", name)
            finally:
                connection.close()

    threading.Thread(target=keep_renewing, name=f"lease of {name}", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
