"""A consistent copy of the database, taken while the market runs, and its way back."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection

SIGNATURES = {"sqlite": b"SQLite format 3\0", "postgresql": b"PGDMP"}


class BackupError(Exception):
    pass


def back_up(path: Path) -> None:
    """The file appears whole or not at all, readable by its owner alone."""
    if path.exists():
        raise BackupError(f"{path} already exists.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.touch(mode=0o600)
    try:
        if connection.vendor == "sqlite":
            connection.ensure_connection()
            with closing(sqlite3.connect(draft)) as copy:
                connection.connection.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")
        else:
            _run("pg_dump", "--format=custom", f"--file={draft}")
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)


def restore(path: Path) -> None:
    with path.open("rb") as file:
        if not file.read(16).startswith(SIGNATURES[connection.vendor]):
            raise BackupError(f"{path} is not a backup of {connection.display_name}.")
    if connection.introspection.table_names():
        raise BackupError("The database is not empty. Restore into a new one.")
    if connection.vendor != "sqlite":
        _run("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(path))
        return
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as copy:
            if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict)
            copy.backup(connection.connection)
    except sqlite3.DatabaseError as error:
        raise BackupError(f"{path} is damaged: {error}") from error


def _run(program: str, *arguments: str) -> None:
    """The password travels in the environment, where other users can't see it."""
    database = connection.settings_dict
    names = {"PGHOST": "HOST", "PGPORT": "PORT", "PGUSER": "USER", "PGPASSWORD": "PASSWORD"}
    environment = os.environ | {
        name: str(database[key]) for name, key in names.items() if database[key]
    }
    if mode := database["OPTIONS"].get("sslmode"):
        environment["PGSSLMODE"] = mode
    command = [program, f"--dbname={database['NAME']}", *arguments]
    try:
        subprocess.run(command, env=environment, check=True, capture_output=True, text=True)
    except FileNotFoundError as error:
        raise BackupError(f"{program} is not on the PATH. Install PostgreSQL's client.") from error
    except subprocess.CalledProcessError as error:
        raise BackupError(error.stderr.strip()) from error
