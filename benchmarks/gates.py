"""The checks as the timetable runs them, from database to database, and a large desk's pages."""

import time
from collections.abc import Callable, Iterator

from django.db import connection, transaction
from django.db.models import Model

from benchmarks.database import empty_database
from benchmarks.desk import desk_pages
from benchmarks.italy import UNITS, invent_day
from benchmarks.measuring import Cost, Result, duration, growth, peak_bytes, within
from benchmarks.stored_day import store_day
from markets.positions.models import Trade
from markets.registry.models import Margins, Registration
from markets.timetable.models import Run
from markets.timetable.services.runs import execute
from nominations.models import CheckResult, Nomination
from tests.market import DAY, EVE, Market, at

BARE_TIMES = 3


def run() -> Iterator[Result]:
    with empty_database():
        tenth = _whole_day(store_day(invent_day(UNITS // 10)))
    with empty_database() as engine:
        day = invent_day()
        market = store_day(day)
        italy = _whole_day(market)
        bare_seconds = min(_bare_seconds() for _ in range(3))
        yield within(f"The whole day's check, on {engine}", italy.seconds, 5)
        yield Result(
            f"The whole day's check, on {engine}",
            f"{BARE_TIMES} times the bare read and write of its rows at most",
            f"{italy.seconds / bare_seconds:.1f} times {duration(bare_seconds)}",
            italy.seconds <= BARE_TIMES * bare_seconds,
        )
        yield growth(f"The whole day's check, {UNITS // 10:,} to {UNITS:,} units", tenth, italy)
        yield from desk_pages(market, day, engine)
        market.jump(at(DAY, 0, 10))
        slowest = max(_seconds(_runner(f"nominations-{period}")) for period in range(1, 6))
        yield within(f"One gate, database to database, on {engine}", slowest, 2)


def _whole_day(market: Market) -> Cost:
    """Each of the three checks of the eve covers all 96 periods."""
    market.jump(at(EVE, 22, 31))
    seconds = min(_seconds(_runner(gate)) for gate in ("check-first", "check-before-MSD1"))
    return Cost(seconds, peak_bytes(_runner("check-after-MI-A2")))


def _runner(gate: str) -> Callable[[], None]:
    run = Run.objects.get(day=DAY, gate=gate, job__endswith="-check")

    def run_it() -> None:
        if not execute(run.pk):
            raise SystemExit(f"The run of {gate} failed.")

    return run_it


def _bare_seconds() -> float:
    """Plain SQL: fetches the rows that a check reads, and inserts those that it wrote."""
    check_id = CheckResult.objects.latest("id").congruity_check_id
    columns = [field.column for field in CheckResult._meta.concrete_fields if not field.primary_key]
    table = CheckResult._meta.db_table
    with transaction.atomic(), connection.cursor() as cursor:
        own = f"FROM {table} WHERE congruity_check_id = %s"
        cursor.execute(f"SELECT {', '.join(columns)} {own}", [check_id])
        rows = cursor.fetchall()
        cursor.execute(f"DELETE {own}", [check_id])
    insert = (
        f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
    )
    inputs: tuple[type[Model], ...] = (Registration, Margins, Trade, Nomination)

    def read_and_write() -> None:
        with transaction.atomic(), connection.cursor() as cursor:
            for model in inputs:
                cursor.execute(f"SELECT * FROM {model._meta.db_table}")
                cursor.fetchall()
            cursor.executemany(insert, rows)

    return _seconds(read_and_write)


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
