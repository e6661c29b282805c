"""A large desk's positions over a month and over a year: the time, and that memory stays flat."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial

from django.test import Client
from django.urls import reverse

from benchmarks.database import empty_database
from benchmarks.italy import LARGE_BRP, LARGE_BRP_UNITS, Day, invent_day
from benchmarks.measuring import Result, best_seconds, duration, peak_bytes, size, within
from benchmarks.stored_day import store_day
from markets.common.spans import MAX_DAYS
from tests.market import DAY

MONTH = 31


def run() -> Iterator[Result]:
    """Only the first day has trades, but every day has a row of each portfolio."""
    with empty_database() as engine:
        day = invent_day(LARGE_BRP_UNITS)
        market = store_day(Day(replace(day.units, brp=[LARGE_BRP] * LARGE_BRP_UNITS), day.inputs))
        client = Client()
        client.force_login(market.user(LARGE_BRP))
        desk = f"A desk of {LARGE_BRP_UNITS} units, on {engine}"
        page = best_seconds(partial(_read, client, MAX_DAYS))
        yield within(f"{desk}: the first page of a year's positions", page, 0.5)
        week, month = (partial(_read, client, days, download="csv") for days in (7, MONTH))
        seconds, small, large = best_seconds(month, 1), peak_bytes(week), peak_bytes(month)
        yield Result(
            f"{desk}: a month's positions as CSV",
            "10 s, in no more than 1.5 times a week's memory",
            f"{duration(seconds)}; {size(large)} against {size(small)}",
            seconds <= 10 and large <= 1.5 * small,
        )


def _read(client: Client, days: int, **query: str) -> None:
    span = {"first_day": str(DAY), "last_day": str(DAY + timedelta(days - 1))}
    response = client.get(reverse("positions:day", args=[DAY]), span | query)
    if response.status_code != 200:
        raise SystemExit(f"The positions answered {response.status_code}.")
    for _ in response:
        pass
