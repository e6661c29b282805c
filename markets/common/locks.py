"""Named locks, held to the end of the transaction, and the one order in which they are taken.

On SQLite there is nothing to take: an immediate transaction already has the only write lock.
"""

import hashlib
from collections.abc import Iterable, Sequence

from django.db import OperationalError, connection, transaction
from django.db.transaction import TransactionManagementError
from psycopg.errors import DeadlockDetected, LockNotAvailable

from markets.common.faults import Fault, Unavailable, gettext_noop

TIMEOUT = "60s"
STAMP_LOCK = "stamps"
# By the part of a name before its colon. A transaction never asks for a lock that comes before one
# that it holds, and it asks for all those of one kind at once.
OTHERS = "*"
ORDER = ("auction", "delegations", STAMP_LOCK, OTHERS, "operator", "standing", "xbid")
# After as many waits with empty hands, a caller keeps what it gets, or it might never get it all.
POLITE_ROUNDS = 3


def lock(*names: str, shared: bool = False) -> None:
    """While it waits for one of several it holds none of the others, so delays don't spread."""
    if not connection.in_atomic_block:
        raise TransactionManagementError("A lock needs a transaction to last for.")
    try:
        if names:
            _take(sorted(set(names), key=place_in_order), shared)
    except OperationalError as error:
        if not isinstance(error.__cause__, LockNotAvailable | DeadlockDetected):
            raise
        raise busy() from error


def try_to_share(*names: str) -> set[str]:
    """Shares those that need no waiting, and gives their names."""
    if connection.vendor != "postgresql":
        return set(names)
    by_key = {_key(name): name for name in names}
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT key FROM unnest(%s::bigint[]) AS key"
            " WHERE pg_try_advisory_xact_lock_shared(key)",
            [list(by_key)],
        )
        return {by_key[key] for (key,) in cursor.fetchall()}


def busy() -> Unavailable:
    message = gettext_noop("The market is busy. Send it again in a moment.")
    return Unavailable(Fault("busy", message))


def lock_operators(operators: Iterable[str]) -> None:
    """For jobs too, which have no stamp: the stamps' lock keeps out a change made alone."""
    lock(STAMP_LOCK, shared=True)
    lock(*map(operator_lock, operators))


def place_in_order(name: str) -> tuple[int, str]:
    kind = name.partition(":")[0]
    return ORDER.index(kind if kind in ORDER else OTHERS), name


def holders(name: str) -> set[str]:
    """The other transactions that hold this lock now, on PostgreSQL."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT virtualtransaction FROM pg_locks WHERE locktype = 'advisory' AND granted"
            " AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = %s"
            " AND pid <> pg_backend_pid()"
            " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            [_key(name)],
        )
        return {transaction for (transaction,) in cursor.fetchall()}


def operator_lock(code: str) -> str:
    return f"operator:{code}"


def _take(names: Sequence[str], shared: bool) -> None:
    if connection.vendor != "postgresql":
        return
    keys, mode = [_key(name) for name in names], "_shared" if shared else ""
    taken: list[int] = []
    for _ in range(POLITE_ROUNDS + 1 if len(keys) > 1 else 0):
        with transaction.atomic():
            _wait_for(taken, mode)
            if not (taken := _first_busy(keys, mode)):
                return
            transaction.set_rollback(True)
    _wait_for(keys, mode)


def _wait_for(keys: list[int], mode: str) -> None:
    if keys:
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT set_config('lock_timeout', %s, true), pg_advisory_xact_lock{mode}(key)"
                " FROM unnest(%s::bigint[]) AS key",
                [TIMEOUT, keys],
            )


def _first_busy(keys: list[int], mode: str) -> list[int]:
    """Takes the locks up to the first that another holds."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT key FROM unnest(%s::bigint[]) AS key"
            f" WHERE NOT pg_try_advisory_xact_lock{mode}(key) LIMIT 1",
            [keys],
        )
        return [key for (key,) in cursor.fetchall()]


def _key(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), signed=True)
