"""The pages of the invented day's largest desk, from request to response."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.italy import LARGE_BRP, LARGE_BRP_UNITS, Day
from benchmarks.measuring import Result, best_seconds, duration
from benchmarks.stored_day import nomination_tables
from tests.admin_client import uploaded
from tests.market import DAY, Market

LIMIT_SECONDS = 0.3


def desk_pages(market: Market, day: Day, engine: str) -> Iterator[Result]:
    tables = nomination_tables(day)
    small_brp = min(sorted(tables), key=lambda brp: len(tables[brp]))
    large, small = (
        _pages(market, brp, tables[brp].write_csv(float_precision=3))
        for brp in (LARGE_BRP, small_brp)
    )
    for name, page in large.items():
        queries, few_queries = _queries(page), _queries(small[name])
        seconds = best_seconds(page)
        yield Result(
            f"A desk of {LARGE_BRP_UNITS} units: {name}, on {engine}",
            "300 ms, and no more queries than a small desk",
            f"{duration(seconds)}; {queries} queries against {few_queries}",
            seconds <= LIMIT_SECONDS and queries <= few_queries,
        )


def _pages(market: Market, brp: str, nominations: str) -> dict[str, Callable[[], Any]]:
    client = Client()
    client.force_login(market.user(brp))
    grid, results, preview = (
        reverse(f"nominations:{name}", args=[DAY]) for name in ("grid", "results", "grid-preview")
    )
    return {
        "grid": lambda: client.get(grid),
        "results": lambda: client.get(results),
        "preview of its whole day": lambda: client.post(preview, {"file": uploaded(nominations)}),
    }


def _queries(page: Callable[[], Any]) -> int:
    with CaptureQueriesContext(connection) as queries:
        if (status := page().status_code) != 200:
            raise SystemExit(f"A page answered {status}.")
    return len(queries)
