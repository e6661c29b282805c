"""Named locks, held to the end of the transaction.

On SQLite there is nothing to take: an immediate transaction already has the only write lock.
"""

import hashlib

from django.db import OperationalError, connection
from django.db.transaction import TransactionManagementError
from psycopg.errors import LockNotAvailable

from markets.common.faults import Fault, Unavailable, gettext_noop

TIMEOUT = "60s"


def lock(*names: str, shared: bool = False) -> None:
    """Takes the locks in sorted order, so that two callers can't each hold half."""
    if not connection.in_atomic_block:
        raise TransactionManagementError("A lock needs a transaction to last for.")
    if connection.vendor != "postgresql" or not names:
        return
    take = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    try:
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT set_config('lock_timeout', %s, true), {take}(key)"
                " FROM unnest(%s::bigint[]) AS key",
                [TIMEOUT, [_key(name) for name in sorted(set(names))]],
            )
    except OperationalError as error:
        if not isinstance(error.__cause__, LockNotAvailable):
            raise
        message = gettext_noop("The market is busy. Send it again in a moment.")
        raise Unavailable(Fault("busy", message)) from error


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


def _key(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), signed=True)
