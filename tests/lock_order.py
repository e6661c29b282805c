"""Holds every transaction of every test to the order of the locks, on SQLite too.

A deadlock needs two transactions and bad luck. A breach of the order shows in one, every time.
"""

import threading
import traceback
from contextlib import contextmanager

from django.db import connection
from django.db.transaction import Atomic

from markets.common import locks
from markets.common.intake import arrival
from markets.common.locks import STAMP_LOCK, place_in_order


class Held(threading.local):
    def __init__(self):
        # Each lock's name, whether it is shared, and the depth of the block that would undo it.
        self.locks = []


@contextmanager
def watching(monkeypatch):
    held, breaches = Held(), []
    take, leave = locks._take, Atomic.__exit__

    def watched_take(names, shared):
        # A notice's lock guards one row, whose key is its writer's own.
        ordered = [name for name in names if not name.startswith("notices:")]
        if ordered and (breach := breach_in(ordered, shared, [each[:2] for each in held.locks])):
            breaches.append(f"{breach}\n{''.join(traceback.format_stack(limit=12))}")
        if STAMP_LOCK in names and not shared and _is_a_traders_request():
            breaches.append(f"A trader keeps all others out.\n{''.join(traceback.format_stack())}")
        take(names, shared)
        held.locks += [(name, shared, _depth()) for name in ordered]

    def watched_leave(atomic, kind, error, trace):
        depth = _depth()
        if kind or connection.needs_rollback or depth <= 1:
            held.locks = [each for each in held.locks if each[2] < depth]
        else:
            held.locks = [(*each[:2], min(each[2], depth - 1)) for each in held.locks]
        return leave(atomic, kind, error, trace)

    monkeypatch.setattr(locks, "_take", watched_take)
    monkeypatch.setattr(Atomic, "__exit__", watched_leave)
    yield breaches


def breach_in(names, shared, held):
    """`held` has a name, and whether it is shared, for each lock of the transaction."""
    if (STAMP_LOCK, False) in held:
        return None
    new = [name for name in names if (name, False) not in held and (name, shared) not in held]
    if not new or not held:
        return None
    last = max((name for name, _ in held), key=place_in_order)
    first_kind = place_in_order(new[0])[0]
    if first_kind <= place_in_order(last)[0]:
        return f"{new[0]} is asked for after {last}."
    if first_kind > place_in_order(STAMP_LOCK)[0] and (STAMP_LOCK, True) not in held:
        return f"{new[0]} is asked for after {last}, without the lock of the stamps."
    return None


def _is_a_traders_request():
    sender = getattr(arrival._current.get(), "sender", "")
    return bool(sender) and sender != "TERNA" and not sender.startswith("staff ")


def _depth():
    return sum(not block._from_testcase for block in connection.atomic_blocks)
