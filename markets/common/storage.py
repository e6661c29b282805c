"""Tells a disk that is full or read-only from a site that is only busy."""

import errno
import os
import shutil
import sqlite3
import tempfile
from pathlib import Path

from django.db import DatabaseError, connection, transaction

from markets.common.faults import Fault, gettext_noop

DISK_FULL = Fault(
    "disk_full",
    gettext_noop(
        "The site's disk is full, so nothing can be stored until market staff make room. "
        "Tell them, and send it again afterwards."
    ),
)
READ_ONLY = Fault(
    "read_only",
    gettext_noop(
        "The site's storage is read-only, so nothing can be stored until market staff mend it. "
        "Tell them, and send it again afterwards."
    ),
)
# For commands.
CAUSES = {DISK_FULL.code: "the disk is full", READ_ONLY.code: "it is read-only"}
RETRY_AFTER_SECONDS = 60
# A disk with less room is as good as full: a large desk's table wouldn't fit.
LEAST_FREE_BYTES = 16 * 1024**2

_BY_ERRNO = {errno.ENOSPC: DISK_FULL, errno.EDQUOT: DISK_FULL, errno.EROFS: READ_ONLY}
_BY_SQLSTATE = {"53100": DISK_FULL, "25006": READ_ONLY}
_BY_SQLITE_CODE = {sqlite3.SQLITE_FULL: DISK_FULL, sqlite3.SQLITE_READONLY: READ_ONLY}
# SQLite says only this much when it can't make or grow the files beside its database.
_VAGUE_SQLITE_CODES = (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)


def fault_behind(error: BaseException | None) -> Fault | None:
    """If the disk caused this error, or the one that it came from."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _BY_ERRNO:
            return _BY_ERRNO[error.errno]
        if fault := _BY_SQLSTATE.get(getattr(error, "sqlstate", "")):
            return fault
        # The low byte is the kind of error.
        sqlite_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if sqlite_code in _BY_SQLITE_CODE:
            return _BY_SQLITE_CODE[sqlite_code]
        if sqlite_code in _VAGUE_SQLITE_CODES:
            return _fault_of_database()
        error = error.__cause__ or error.__context__
    return None


def fault_now() -> Fault | None:
    """Tries the database's disk, and the folder in which uploads wait."""
    try:
        uploads = Path(tempfile.gettempdir())
    except FileNotFoundError:
        # It tried to write in every folder that it knows.
        return DISK_FULL
    return _fault_of_database() or fault_of_folder(uploads)


def fault_of_folder(folder: Path) -> Fault | None:
    try:
        if shutil.disk_usage(folder).free < LEAST_FREE_BYTES:
            return DISK_FULL
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        return _BY_ERRNO.get(error.errno or 0, READ_ONLY)
    return None


def _fault_of_database() -> Fault | None:
    if connection.vendor == "sqlite":
        file = Path(connection.settings_dict["NAME"])
        is_read_only = file.exists() and not os.access(file, os.W_OK)
        return READ_ONLY if is_read_only else fault_of_folder(file.parent)
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            # The disk is the server's. A series too long for its memory makes it write a
            # temporary file there, and changes no table.
            cursor.execute("SET LOCAL work_mem = '64kB'")
            cursor.execute(
                "SELECT current_setting('transaction_read_only'), count(*)"
                " FROM generate_series(1, 20000)"
            )
            return READ_ONLY if cursor.fetchone()[0] == "on" else None
    except DatabaseError as error:
        if fault := fault_behind(error):
            return fault
        raise
