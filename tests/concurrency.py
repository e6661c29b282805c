"""Steps that really overlap, on PostgreSQL: each has a thread and a connection of its own."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from django.db import connection, transaction

PATIENCE = 30


def passes(step, *arguments):
    """The step's result. It fails if the step has to wait for a lock."""
    future = _until_done_or_waiting(step, arguments)
    assert future.done(), "it waits for a lock"
    return future.result()


def waits(step, *arguments):
    """The future of a step that has come to wait for a lock. It fails if the step ends first."""
    future = _until_done_or_waiting(step, arguments)
    assert not future.done(), f"it waited for nothing, and gave {future.result()!r}"
    return future


@contextmanager
def uncommitted(step, *arguments):
    """Takes the step, and keeps its transaction open, with its locks, until the block ends."""
    taken, may_commit = Event(), Event()

    def hold():
        with transaction.atomic():
            try:
                step(*arguments)
            finally:
                taken.set()
            may_commit.wait(PATIENCE)

    future = start(hold)
    try:
        assert taken.wait(PATIENCE)
        yield
    finally:
        may_commit.set()
        future.result(PATIENCE)


def start(step, *arguments):
    """Its future."""

    def take():
        try:
            return step(*arguments)
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(take)
    pool.shutdown(wait=False)
    return future


def _until_done_or_waiting(step, arguments):
    before, deadline = _waiting(), time.monotonic() + PATIENCE
    future = start(step, *arguments)
    while not future.done() and not _waiting() - before:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return future


def _waiting():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pid FROM pg_stat_activity"
            " WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return {pid for (pid,) in cursor.fetchall()}
