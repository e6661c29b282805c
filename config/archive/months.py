"""Archives a month and restores it, a day to a transaction, so that the market can keep running.

The month's row in `ArchivedMonth` comes first and goes last. While it is there the month takes no
input, and once it has a digest the file has every row. So after a kill, either command can be run.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from django.apps import apps
from django.db import connection, transaction
from django.db.models import QuerySet

from config.archive import days, files
from config.archive.rows import ArchiveError
from config.archive.settled import why_unsettled
from markets.common import journal
from markets.common.actors import Actor, Door
from markets.common.locks import lock
from markets.common.models import ArchivedMonth
from markets.common.spans import Span
from markets.common.stamps import receiving

State = ArchivedMonth.State
ARCHIVIST = Actor("archive", Door.COMMAND, is_staff=True)


def archive(month: date, folder: Path, with_gaps: bool = False) -> ArchivedMonth:
    record = ArchivedMonth.objects.filter(month=month).first() or _close(month, folder, with_gaps)
    if not record.digest:
        _write(record, folder, with_gaps)
    path = Path(record.file)
    files.verify(path, month, record.digest)
    with _holding(record) as row:
        row.update(state=State.LEAVING)
    for day in files.days_in(path):
        kept = files.read(path, day)
        with _holding(record, State.LEAVING):
            days.remove_day(kept)
    with _holding(record, State.LEAVING) as row:
        row.update(state=State.ARCHIVED)
        journal.record(ARCHIVIST, "archive", record, file=record.file, sha256=record.digest)
    return record


def restore(month: date, file: Path | None = None) -> ArchivedMonth:
    """The file is left as it is."""
    if not (record := ArchivedMonth.objects.filter(month=month).first()):
        raise ArchiveError(f"{month:%Y-%m} is not archived.")
    if record.digest:
        path = file or Path(record.file)
        files.verify(path, month, record.digest)
    with _holding(record) as row:
        row.update(state=State.RETURNING)
    for day in files.days_in(path) if record.digest else ():
        kept = files.read(path, day)
        with _holding(record, State.RETURNING):
            days.put_back_day(kept)
    with _holding(record, State.RETURNING) as row:
        row.delete()
        journal.record(ARCHIVIST, "restore from archive", record, sha256=record.digest)
    return record


@contextmanager
def lent(day: date, file: Path | None = None) -> Iterator[Path | None]:
    """Inside, an archived day's rows can be read as ever. Nobody else sees them.

    It gives the file that they came from, or None for a day that is in the database.
    """
    record = ArchivedMonth.objects.filter(month=day.replace(day=1)).exclude(digest="").first()
    if not record:
        yield None
        return
    path = file or Path(record.file)
    files.verify(path, record.month, record.digest)
    kept = files.read(path, day) if day in files.days_in(path) else None
    with transaction.atomic():
        if kept:
            days.put_back_tables(kept)
        yield path
        transaction.set_rollback(True)


def keep_ids_free() -> None:
    """After a migration: SQLite rebuilds a table to alter it, and forgets the ids that had left."""
    tables = connection.introspection.table_names()
    if connection.vendor != "sqlite" or ArchivedMonth._meta.db_table not in tables:
        return
    table_of = {model._meta.label: model._meta.db_table for model in apps.get_models()}
    with transaction.atomic(), connection.cursor() as cursor:
        for last_ids in ArchivedMonth.objects.values_list("last_ids", flat=True):
            for label in last_ids.keys() & table_of.keys():
                table, last = table_of[label], last_ids[label]
                cursor.execute(
                    "DELETE FROM sqlite_sequence WHERE name=%s AND seq<%s", [table, last]
                )
                cursor.execute(
                    "INSERT INTO sqlite_sequence SELECT %s, %s "
                    "WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name=%s)",
                    [table, last, table],
                )


def _close(month: date, folder: Path, with_gaps: bool) -> ArchivedMonth:
    _refuse_unsettled(month, with_gaps)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with receiving(alone=True) as now:
        record, _ = ArchivedMonth.objects.get_or_create(month=month, defaults={"closed_at": now})
    return record


def _write(record: ArchivedMonth, folder: Path, with_gaps: bool) -> None:
    """If it fails, nothing has left, and the month is open again."""
    try:
        # Something may have been posted before the month closed.
        _refuse_unsettled(record.month, with_gaps)
        files.drop_drafts(folder, f"congrua-{record}-*")
        # Each archiving has its own name, as an older backup may still need an earlier file.
        name = f"congrua-{record}-{secrets.token_hex(4)}.zip"
        path = folder.resolve() / name
        with_rows = days.days_with_rows(Span.month_of(record.month))
        manifest = files.write(path, record.month, map(days.read_day, with_rows))
    except (ArchiveError, OSError):
        ArchivedMonth.objects.filter(pk=record.pk, digest="").delete()
        raise
    with _holding(record, State.LEAVING) as row:
        row.update(
            file=str(path),
            digest=files.digest_of(path),
            row_count=manifest.row_count,
            last_ids=manifest.last_ids,
        )
    record.refresh_from_db()


def _refuse_unsettled(month: date, with_gaps: bool) -> None:
    if reasons := list(why_unsettled(Span.month_of(month), with_gaps)):
        raise ArchiveError("\n- ".join([f"{month:%Y-%m} is not settled:", *reasons]))


@contextmanager
def _holding(record: ArchivedMonth, *states: str) -> Iterator[QuerySet[ArchivedMonth]]:
    """A transaction in which the month's row stays as this command last left it."""
    with transaction.atomic():
        lock(f"archive:{record}")
        row = ArchivedMonth.objects.filter(pk=record.pk, digest=record.digest)
        if not row.filter(state__in=states or State.values).exists():
            raise ArchiveError(f"Another command has taken over {record}.")
        yield row
