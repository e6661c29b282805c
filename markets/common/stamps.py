"""Stamps inputs with their instant of receipt, so that no run misses one that was in time.

Before a gate's run reads, it waits for the requests that arrived before the gate. Then it seals
the gate, after which no stamp can be earlier, and waits for the writers who already have theirs.
Neither wait holds up anybody else.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import connection, transaction

from markets.common import clock, revisions
from markets.common.faults import Fault, Unavailable, gettext_noop
from markets.common.in_flight import Mark, board, wait_for
from markets.common.locks import STAMP_LOCK, busy, holders, lock

logger = logging.getLogger(__name__)

# A gate stops waiting for timely requests when none of them has finished for this long.
ARRIVAL_PATIENCE = timedelta(seconds=25)
WRITER_PATIENCE = timedelta(seconds=60)


@contextmanager
def receiving(
    *locks: str,
    shared: Iterable[str] = (),
    alone: bool = False,
    arrived: datetime | None = None,
    moves_clock: bool = False,
) -> Iterator[datetime]:
    """A transaction, and the instant of receipt of all that it stores.

    That is the real instant `arrived`, in market time, or else the moment when the locks are held.
    `alone` keeps all other writers out, for staff's changes to what they all validate against.
    They queue behind it while it waits, so refuse first what can be refused without the lock.
    `moves_clock` says that such a change is of the clock and nothing else.
    """
    with transaction.atomic():
        lock(STAMP_LOCK, shared=not alone)
        if clock.is_catching_up():
            raise _clock_moving()
        lock(*shared, shared=True)
        lock(*locks)
        yield clock.at(arrived)
        if alone:
            revisions.revise(revisions.MARKET, *([] if moves_clock else [revisions.SETUP]))


@contextmanager
def receiving_several() -> Iterator[Callable[[Iterable[datetime | None]], list[datetime]]]:
    """A transaction for inputs that each have their own stamp, and the way to those stamps."""

    def stamps_for(arrivals: Iterable[datetime | None]) -> list[datetime]:
        if (stamps := clock.stamps_for(arrivals)) is None:
            raise _clock_moving()
        return stamps

    with transaction.atomic():
        lock(STAMP_LOCK, shared=True)
        yield stamps_for


def close_gate(at: datetime) -> None:
    """When this returns, all that will ever be stamped before `at` is committed."""
    if real := clock.real_if_unsealed(at):
        last = Mark.at(real).millisecond

        def timely() -> set[Mark]:
            return {mark for mark in board().of_others() if mark.millisecond <= last}

        if not wait_for(timely, ARRIVAL_PATIENCE):
            logger.error("The gate of %s gave up on requests that arrived before it", at)
        clock.seal(at)
    wait_for_writers()


def wait_for_writers() -> None:
    """Waits for those who are writing now. Others may begin meanwhile."""
    if connection.vendor != "postgresql":
        # SQLite has one writer at a time, and a transaction begins by becoming it.
        with transaction.atomic():
            return
    writing = holders(STAMP_LOCK)
    if writing and not wait_for(lambda: writing & holders(STAMP_LOCK), WRITER_PATIENCE):
        raise busy()


def _clock_moving() -> Unavailable:
    message = gettext_noop(
        "The sandbox clock has moved, and the gates that it crossed are still running. "
        "Send it again in a moment."
    )
    return Unavailable(Fault("clock_moving", message))
