"""What the site is working on, as all its processes see it: marks of arrival, and slots.

Both end with the process that holds them, so a killed one keeps nobody waiting. On PostgreSQL they
are advisory locks of the session. A site on SQLite is one process, which keeps them in memory. So
does the process for orders, since its watcher holds one mark for all of them.
"""

import threading
import time
import zlib
from collections.abc import Callable, Collection
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from django.conf import settings
from django.db import connection

UNKNOWN_SENDER = 0
# The sender of a mark that stands for all the requests in a web server's queue.
QUEUE = 1

_EPOCH = datetime(2020, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_SENDER_BITS = 21
_FIRST_PAUSE, _LONGEST_PAUSE = 0.001, 0.05


class Mark(NamedTuple):
    """Says that something which arrived at this instant has not been dealt with yet."""

    millisecond: int
    sender: int

    @classmethod
    def at(cls, real: datetime, sender: int = UNKNOWN_SENDER) -> "Mark":
        return cls((real - _EPOCH) // _MILLISECOND, sender)

    @property
    def real(self) -> datetime:
        return _EPOCH + self.millisecond * _MILLISECOND


def sender_number(name: str) -> int:
    """Two senders who share a number merely wait for each other."""
    return QUEUE + 1 + zlib.crc32(name.encode()) % (2**_SENDER_BITS - QUEUE - 1)


class _InDatabase:
    """A mark is a lock with two keys, which `locks.py` never takes."""

    def swap(self, old: Mark | None, new: Mark | None) -> None:
        steps = [("pg_advisory_lock_shared", new), ("pg_advisory_unlock_shared", old)]
        calls = [f"{call}({self._keys(mark)})" for call, mark in steps if mark]
        self._ask(f"SELECT {', '.join(calls)}")

    def of_others(self) -> set[Mark]:
        rows = self._ask(
            "SELECT classid::bigint, objid::bigint FROM pg_locks"
            " WHERE locktype = 'advisory' AND objsubid = 2 AND pid <> pg_backend_pid()"
            " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        )
        return {
            Mark(1000 * second + (rest >> _SENDER_BITS), rest % 2**_SENDER_BITS)
            for second, rest in rows
        }

    def take_slot(self, name: str) -> bool:
        return self._ask("SELECT pg_try_advisory_lock(hashtextextended(%s, 0))", name)[0][0]

    def free_slot(self, name: str) -> None:
        self._ask("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", name)

    def _keys(self, mark: Mark) -> str:
        second, millisecond = divmod(mark.millisecond, 1000)
        return f"{second:d}, {millisecond << _SENDER_BITS | mark.sender:d}"

    def _ask(self, sql: str, *values: str) -> list[tuple[Any, ...]]:
        with connection.cursor() as cursor:
            cursor.execute(sql, values or None)
            return cursor.fetchall()


class _InMemory:
    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._marks: set[tuple[int, Mark]] = set()
        self._slots: set[str] = set()

    def swap(self, old: Mark | None, new: Mark | None) -> None:
        with self._guard:
            if old:
                self._marks.discard((threading.get_ident(), old))
            if new:
                self._marks.add((threading.get_ident(), new))

    def of_others(self) -> set[Mark]:
        with self._guard:
            return {mark for thread, mark in self._marks if thread != threading.get_ident()}

    def take_slot(self, name: str) -> bool:
        with self._guard:
            is_free = name not in self._slots
            self._slots.add(name)
            return is_free

    def free_slot(self, name: str) -> None:
        with self._guard:
            self._slots.discard(name)


_IN_DATABASE, _IN_MEMORY = _InDatabase(), _InMemory()


def board() -> _InDatabase | _InMemory:
    is_shared = connection.vendor == "postgresql" and not settings.CONGRUA_ORDERS_ONLY
    return _IN_DATABASE if is_shared else _IN_MEMORY


def wait_for(pending: Callable[[], Collection[object]], patience: timedelta) -> bool:
    """Waits until nothing is pending. Gives up, with False, if nothing changes for that long."""
    pause, last, changed_at = _FIRST_PAUSE, None, time.monotonic()
    while left := pending():
        if left != last:
            last, changed_at = left, time.monotonic()
        elif time.monotonic() - changed_at > patience.total_seconds():
            return False
        time.sleep(pause)
        pause = min(1.5 * pause, _LONGEST_PAUSE)
    return True
