"""A request's arrival: the instant at which its last byte reached the site.

While the request is served its mark makes gates wait for it, and its sender's later documents too.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import Error, connection

from markets.common import clock
from markets.common.actors import Actor
from markets.common.faults import Fault, TooMany, gettext_noop
from markets.common.in_flight import UNKNOWN_SENDER, Mark, board, sender_number, wait_for
from markets.common.keeping import read_afresh
from markets.common.stamps import receiving
from markets.common.tables import Document, Upload

logger = logging.getLogger(__name__)

# A body above this is heavy: about 8,000 nominations, one to a row.
HEAVY_BYTES = 256 * 1024
# So is a packed file of more bytes than this, and a table of more values.
HEAVY_PACKED_BYTES = 32 * 1024
HEAVY_VALUES = 50_000
_PACKED = (b"PK", b"\x1f\x8b")
# How long a document waits for an earlier one that makes no progress.
TURN_PATIENCE = timedelta(seconds=20)
# An earlier request that is still being authenticated may prove to be the same sender's.
UNKNOWN_PATIENCE = timedelta(seconds=1)
# A request that takes longer than this to reach its locks is no small one.
SMALL_REQUEST = timedelta(seconds=2)


@dataclass
class Arrival:
    # By the database's clock, without the sandbox's offset. None for a request that only reads.
    real: datetime | None = None
    size: int = 0
    sender: str = ""
    mark: Mark | None = None
    slot: str = ""
    has_waited: bool = False
    on_stored: Callable[[Any], None] | None = None

    def show(self, mark: Mark | None) -> None:
        if mark != self.mark:
            board().swap(self.mark, mark)
            self.mark = mark


_current: ContextVar[Arrival | None] = ContextVar("arrival", default=None)


@contextmanager
def arriving(timestamp: float | None, size: int = 0) -> Iterator[None]:
    """Around a request that arrived then, by this machine's clock; None if it only reads."""
    arrival = Arrival(size=size)
    token = _current.set(arrival)
    try:
        if timestamp is not None:
            with _surviving_an_outage():
                arrival.real = clock.real_at(timestamp)
                arrival.show(Mark.at(arrival.real))
        yield
    finally:
        _current.reset(token)
        with _surviving_an_outage():
            arrival.show(None)
            if arrival.slot:
                board().free_slot(arrival.slot)


def identify(actor: Actor, *, writes: bool = True) -> None:
    """Says whose request this is. Raises `TooMany` for a large body beyond the sender's share."""
    if arrival := _current.get():
        arrival.sender = _sender(actor)
        if arrival.real:
            arrival.show(Mark.at(arrival.real, sender_number(arrival.sender)) if writes else None)
        if arrival.size > HEAVY_BYTES:
            count_as_heavy()


def body_is_read() -> None:
    """Under a server that states no time of receipt, the request has arrived by now."""
    if (arrival := _current.get()) and not arrival.real:
        arrival.real = clock.real_at(time.time())
        arrival.show(Mark.at(arrival.real, sender_number(arrival.sender)))


def stores_nothing() -> None:
    """Lets gates and other documents go ahead of this request."""
    if arrival := _current.get():
        arrival.show(None)


def count_as_heavy() -> None:
    """Takes one of the sender's slots until the request ends, or raises `TooMany`."""
    arrival = _current.get()
    if not arrival or not arrival.sender or arrival.slot:
        return
    limit = settings.CONGRUA_HEAVY_REQUESTS_AT_ONCE
    for slot in (f"heavy:{arrival.sender}:{number}" for number in range(limit)):
        if board().take_slot(slot):
            arrival.slot = slot
            return
    message = gettext_noop(
        "%(limit)s large requests of yours are still being served. Nothing of this one was "
        "stored: send it again when one of them has its answer."
    )
    raise TooMany(Fault("too_many_heavy_requests", message, {"limit": limit}))


def weigh(document: Document) -> None:
    """Call it before unpacking: a small body may hold a large file."""
    content = document.content if isinstance(document, Upload) else b""
    if len(content) > HEAVY_PACKED_BYTES and content.startswith(_PACKED):
        count_as_heavy()


def weigh_values(count: int) -> None:
    if count > HEAVY_VALUES:
        count_as_heavy()


def when_stored(note: Callable[[Any], None]) -> None:
    """For a door. A service that must never act twice calls this with its result before it commits.

    It may do so in another thread, and again after a rollback.
    """
    if arrival := _current.get():
        arrival.on_stored = note


def on_stored() -> Callable[[Any], None] | None:
    arrival = _current.get()
    return arrival.on_stored if arrival else None


def real_arrival() -> datetime | None:
    arrival = _current.get()
    return arrival.real if arrival else None


def earliest_unanswered() -> datetime | None:
    """The real arrival of the first of the small requests that others are being served.

    A queue counts as one, since the stream's process reads without having waited in any.
    """
    since = clock.real_at(time.time()) - SMALL_REQUEST
    return min((mark.real for mark in board().of_others() if mark.real > since), default=None)


def arrived_at() -> datetime:
    """The instant of receipt, in market time. Outside a request it is now.

    It is never before a gate that has run, so it holds only once read inside `receiving()`.
    """
    return clock.at(real_arrival())


def as_seen(actor: Actor) -> datetime:
    """For a page to send back as `seen`. Call it before the page reads what it shows.

    It is before any document of a colleague's that has arrived and isn't stored yet.
    """
    read_afresh()
    senders = {sender_number(_sender(actor)), UNKNOWN_SENDER}
    pending = [
        mark.real - timedelta(milliseconds=1)
        for mark in board().of_others()
        if mark.sender in senders
    ]
    return clock.at(min(pending, default=None))


@contextmanager
def receiving_on_arrival(
    *locks: str, shared: Iterable[str] = (), alone: bool = False, after: Iterable[str] = ()
) -> Iterator[datetime]:
    """As `receiving()`, in the order of the sender's requests and with the stamp of arrival."""
    body_is_read()
    wait_for_turn(after)
    with receiving(*locks, shared=shared, alone=alone, arrived=real_arrival()) as received_at:
        yield received_at


def wait_for_turn(after: Iterable[str] = ()) -> None:
    """Lets the requests that this sender made earlier finish first, and those of `after`."""
    arrival = _current.get()
    # Inside a transaction it might hold what they are waiting for.
    if not arrival or not arrival.mark or arrival.has_waited or connection.in_atomic_block:
        return
    arrival.has_waited = True
    own, unknown_until = arrival.mark, time.monotonic() + UNKNOWN_PATIENCE.total_seconds()
    known = {own.sender, *map(sender_number, after)}

    def earlier() -> set[Mark]:
        senders = known | {UNKNOWN_SENDER} if time.monotonic() < unknown_until else known
        marks = board().of_others()
        return {m for m in marks if m.millisecond < own.millisecond and m.sender in senders}

    wait_for(earlier, TURN_PATIENCE)


def _sender(actor: Actor) -> str:
    return actor.operator or f"staff {actor.username}"


@contextmanager
def _surviving_an_outage() -> Iterator[None]:
    """The view gives the answer to an outage. Closing the connection frees what it holds."""
    try:
        yield
    except Error:
        logger.warning("The database could not note a request's arrival")
        connection.close()
