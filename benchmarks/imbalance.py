"""A national day's imbalance, from the final checks and the readings to the ledger."""

import time
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl
from django.db import transaction
from django.test import Client
from django.urls import reverse

from benchmarks.database import empty_database
from benchmarks.italy import LARGE_BRP, LARGE_BRP_UNITS, PERIODS, UNITS, Day, invent_day
from benchmarks.measuring import Result, duration, within
from benchmarks.stored_day import store_day
from markets.common.calendar import ONE_DAY
from markets.common.quantities import WH_PER_KW_QUARTER
from markets.common.tables import Upload
from markets.ledger.queries import standing
from markets.timetable.models import Run
from markets.timetable.services.runs import execute
from nominations.models import CheckResult, CongruityCheck
from nominations.services import rosters
from settlement.imbalance.rules.imbalance import MACROZONES
from settlement.imbalance.services.prices import submit_prices
from settlement.imbalance.services.readings import submit_readings
from settlement.imbalance.services.settling import SOURCE, settle_pending
from tests.market import DAY, EVE, STAFF, Market, accepted, at


def run() -> Iterator[Result]:
    with empty_database() as engine:
        market = checked_day(day := invent_day())
        readings = reading_file(day)
        seconds, _ = _timed(lambda: accepted(submit_readings(STAFF, readings, DAY)))
        yield within(f"The readings of {UNITS:,} units are stored, on {engine}", seconds, 5)
        accepted(submit_prices(STAFF, price_file(), DAY))

        seconds, of_processor = _timed(settle_pending)
        lines = standing(DAY, SOURCE).count()
        work = f"The imbalance of {UNITS:,} units is settled in {lines:,} lines, on {engine}"
        measured = f"{duration(seconds)}, {duration(of_processor)} of them on the processor"
        yield Result(work, "5 s", measured, seconds <= 5 and lines > UNITS)

        client = Client()
        client.force_login(market.user(LARGE_BRP))
        page = reverse("imbalance:page", query={"first_day": DAY})
        seconds = min(_timed(lambda: client.get(page))[0] for _ in range(3))
        yield within(f"A day's imbalance page, for {LARGE_BRP_UNITS} units", seconds, 0.5)


def checked_day(day: Day) -> Market:
    """No input changes after the eve, so one check of all periods gives each final one's rows."""
    market = store_day(day)
    market.jump(at(EVE, 17, 1))
    execute(Run.objects.get(day=DAY, gate="check-first").pk)
    results = [
        rosters.Result(*row) for row in CheckResult.objects.values_list(*rosters.Result._fields)
    ]
    with transaction.atomic():
        for period in range(1, PERIODS + 1):
            gate = Run.objects.get(day=DAY, gate=f"nominations-{period}")
            check = CongruityCheck.objects.create(
                run=gate, day=DAY, at=gate.due_at, is_final=True, periods=[period]
            )
            own = np.s_[:, :, period - 1 : period]
            rosters.store_results(
                check,
                [
                    each._replace(
                        unit_values=each.unit_values[own], group_values=each.group_values[own]
                    )
                    for each in results
                ],
            )
    market.jump(at(DAY + ONE_DAY, 9))
    return market


def reading_file(day: Day) -> Upload:
    """Every unit is now long and now short, and so has two lines."""
    sold_wh = -day.inputs.position_kw * WH_PER_KW_QUARTER
    metered_wh = sold_wh + np.random.default_rng(1).integers(-400_000, 400_000, sold_wh.shape)
    rows = {
        "unit": pl.Series(day.units.code).gather(np.arange(len(sold_wh)).repeat(PERIODS)),
        "period": np.tile(np.arange(1, PERIODS + 1), len(sold_wh)),
        "energy_mwh": metered_wh.ravel() / 10**6,
    }
    return Upload("readings.csv", pl.DataFrame(rows).write_csv(float_precision=6).encode())


def price_file() -> Upload:
    prices = np.random.default_rng(2).integers(0, 400_000, (PERIODS, len(MACROZONES))) / 1000
    table = pl.DataFrame(prices, MACROZONES, orient="row").with_row_index("period", 1)
    return Upload("prices.csv", table.write_csv(float_precision=3).encode())


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds by the clock, and on the processor."""
    began, began_on_processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - began, time.process_time() - began_on_processor
