"""Clients that read and write all day, each for one operator, through the API and the portal."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from random import Random

import polars as pl
from django.urls import reverse

from benchmarks.national_day import tables
from benchmarks.national_day.stage import Stage
from markets.common.calendar import period_count
from tests.market import DAY, EVE, at

SHARE_OF_WRITES = 0.2
LISTS_OF_THE_DAY = (
    "auction-results/",
    "balance-nominations/",
    "binding-programmes/",
    "nomination-warnings/",
    "nominations/",
    "positions/",
    "rectified-nominations/",
    "xbid-trades/",
)
OTHER_LISTS = ("capacities/", "notices/")
PAGES = {
    "desk": (),
    "nominations:grid": (DAY,),
    "nominations:results": (DAY,),
    "continuous:trading": (DAY,),
}


@contextmanager
def crowd(stage: Stage, count: int, pause_seconds: float) -> Iterator[None]:
    """The operators are spread evenly from the largest to the smallest."""
    operators, leave = stage.fleet.operators, threading.Event()
    clients = [_Client(stage, operators[n * len(operators) // count], n) for n in range(count)]
    threads = [threading.Thread(target=c.work, args=[pause_seconds, leave]) for c in clients]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        leave.set()
        for thread in threads:
            thread.join()


class _Client:
    def __init__(self, stage: Stage, operator: str, seed: int) -> None:
        self._stage, self._caller, self._random = stage, stage.callers[operator], Random(seed)
        units = stage.fleet.units
        self._held = units.filter(pl.col("brp") == operator).to_dicts()
        nominated = (pl.col("nominator") == operator) & (pl.col("type") != "UVI") & tables.INJECTS
        self._nominated = units.filter(nominated).to_dicts()

    def work(self, pause_seconds: float, leave: threading.Event) -> None:
        while not leave.wait(self._random.expovariate(1 / pause_seconds)):
            if self._random.random() < SHARE_OF_WRITES:
                self._write()
            else:
                self._read()

    def _read(self) -> None:
        wanted = self._random.choice([*LISTS_OF_THE_DAY, *OTHER_LISTS, *PAGES, "xbid-books/"])
        if wanted in PAGES:
            self._caller.open_page(wanted, reverse(wanted, args=PAGES[wanted]))
        elif wanted in OTHER_LISTS:
            self._caller.read(wanted)
        elif wanted in LISTS_OF_THE_DAY:
            self._caller.read(wanted, day=DAY)
        else:
            self._caller.read(wanted, day=DAY, zone=self._held[0]["zone"])

    def _write(self) -> None:
        now = self._stage.now()
        # The first whose gate is more than a quarter of an hour away.
        first_open = max(1, (now - at(DAY, 0)) // timedelta(minutes=15) + 7)
        period = min(first_open + self._random.randrange(8), period_count(DAY))
        if now < at(EVE, 13):
            self._offer("MGP", self._random.randint(1, period_count(DAY)))
        elif now < at(EVE, 15, 35):
            self._offer("MI-A2", period)
        elif self._nominated and self._random.random() < 0.5:
            self._nominate(period)
        else:
            self._caller.write("xbid-orders/", self._terms(period) | {"day": str(DAY)})

    def _offer(self, session: str, period: int) -> None:
        rows = [self._terms(period) | {"offer": "late"}]
        self._caller.write("offers/", {"rows": rows}, day=DAY, session=session)

    def _terms(self, period: int) -> dict[str, object]:
        unit = self._random.choice(self._held)
        return {
            "portfolio": unit["unit"],
            "side": self._random.choice(("buy", "sell")),
            "minutes": 15,
            "period": period,
            "quantity_mw": "0.1",
            "price": self._random.randint(95, 125),
        }

    def _nominate(self, period: int) -> None:
        unit = self._random.choice(self._nominated)
        power_mw = self._random.randint(0, int(unit["size_mw"]))
        rows = [{"unit": unit["unit"], "period": period, "nomination_mw": power_mw}]
        response = self._caller.write("nominations/", {"rows": rows}, day=DAY)
        if response and (answer := response.json())["stored_count"]:
            entry = answer["id"], unit["unit"], period, 1000 * power_mw
            self._stage.record.nominated.append(entry)
