"""Catching up after a stop, what a day stores, and a month's archive."""

import lzma
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import date, timedelta
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.management import call_command
from django.db import connection
from django.test import override_settings

from benchmarks.database import empty_database
from benchmarks.measuring import Result, duration, within
from config.archive import days, months
from config.demo import story
from config.settings.base import CONGRUA_WIRING
from markets.common import clock
from markets.common.calendar import days_between
from markets.common.chain import extend_chain
from markets.common.spans import Span
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.services.dispatch import run_due
from settlement.imbalance.services.settling import settle_pending
from tests.history import settle_up
from tests.releases.keeping import kept_files

# The demo's three days end this month, and the 30 days' stop leaves time to settle it.
TODAY = date(2026, 4, 29)
LONG_STOP, MOST_TIMES, MOST_SECONDS = 30, 40, 60
# A third of the 1.9 MB that release 0.1.0 stored for a day of its demo's 41 units.
MOST_BYTES = 1_900_000 // 3
DAYS_STORED = 7


def run() -> Iterator[Result]:
    with empty_database() as engine, override_settings(CONGRUA_WIRING=CONGRUA_WIRING):
        story.play(TODAY)
        # Its first day has offers that the demo sent. From then on all days are alike.
        _catch_up(1)
        one, thirty = _catch_up(1), _catch_up(LONG_STOP)
        work = f"Catching up on {LONG_STOP} days of the demo, on {engine}"
        measured = f"{thirty / one:.1f} times {duration(one)}"
        yield Result(work, f"{MOST_TIMES} times one day", measured, thirty <= MOST_TIMES * one)
        yield within(work, thirty, MOST_SECONDS)
        yield _archive(Span.month_of(TODAY))
    if connection.vendor == "sqlite":
        with empty_database(), override_settings(CONGRUA_WIRING=CONGRUA_WIRING):
            yield _storage()


def _catch_up(stopped_days: int) -> float:
    """In processor time, which on PostgreSQL leaves out the server's."""
    clock.set_to(clock.now() + timedelta(stopped_days))
    began = time.process_time()
    run_due()
    if left := Run.objects.filter(UNFINISHED, due_at__lte=clock.now()).first():
        raise SystemExit(f"The run of {left} is {left.state}. {left.error}")
    return time.process_time() - began


def _archive(month: Span) -> Result:
    settle_pending()
    settle_up()
    before = [days.read_day(day) for day in days_between(*month.ends)]
    with TemporaryDirectory() as folder:
        record = months.archive(month.first_day, Path(folder), with_gaps=True)
        size = Path(record.file).stat().st_size
        left = sum(len(days.read_day(kept.day).tables) for kept in before)
        for day in (TODAY - timedelta(1), TODAY, month.last_day):
            call_command("audit", str(day), stdout=StringIO())
        months.restore(month.first_day)
    is_whole = before == [days.read_day(kept.day) for kept in before]
    return Result(
        "The demo's days, archived",
        "They pass the audit, and come back whole",
        f"{record.row_count:,} rows in {size / 1000:,.0f} kB; whole: {is_whole}",
        is_whole and not left,
    )


def _storage() -> Result:
    """Release 0.1.0's demo goes on trading on its predefined offers."""
    with TemporaryDirectory() as folder:
        kept = Path(folder) / "kept"
        kept.write_bytes(lzma.decompress(kept_files("0.1.0", "sqlite")[0].read_bytes()))
        connection.ensure_connection()
        with closing(sqlite3.connect(kept)) as source:
            source.backup(connection.connection)
    call_command("migrate", verbosity=0)
    last_gate = Run.objects.filter(state=Run.State.DONE).latest("due_at").due_at
    clock.set_to(last_gate)
    _catch_up(2)
    before = _bytes_in_use()
    _catch_up(DAYS_STORED)
    daily = (_bytes_in_use() - before) / DAYS_STORED
    return Result(
        "What a day of 41 units stores, with its indexes",
        f"{MOST_BYTES / 1000:.0f} kB",
        f"{daily / 1000:.0f} kB",
        daily <= MOST_BYTES,
    )


def _bytes_in_use() -> int:
    settle_pending()
    while extend_chain():
        pass
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT (page_count - freelist_count) * page_size "
            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        )
        return int(cursor.fetchone()[0])
