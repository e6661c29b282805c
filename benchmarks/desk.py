"""The pages of a large desk, from request to response."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.database import empty_database
from benchmarks.italy import LARGE_BRP, LARGE_BRP_UNITS, Day, invent_day
from benchmarks.measuring import Result, best_seconds, duration
from benchmarks.stored_day import nomination_tables, store_day
from markets.common.keeping import forget_all
from markets.common.revisions import desk_of, revise
from tests.admin_client import uploaded
from tests.api import Api
from tests.market import DAY, Market

LIMIT_SECONDS = 0.3
SMALL_DESK, LARGEST_DESK = 20, 2_000


def run() -> Iterator[Result]:
    """One BRP has all the units of an invented day, and so hundreds of findings."""
    measured = {}
    for count in (SMALL_DESK, LARGEST_DESK):
        with empty_database() as engine:
            day = invent_day(count)
            market = store_day(Day(replace(day.units, brp=[LARGE_BRP] * count), day.inputs))
            pages = _from_cause_to_cure(market).items()
            measured[count] = {name: (best_seconds(page), _queries(page)) for name, page in pages}
    for name, (seconds, queries) in measured[LARGEST_DESK].items():
        few_queries = measured[SMALL_DESK][name][1]
        yield Result(
            f"A desk of {LARGEST_DESK:,} units: {name}, on {engine}",
            f"300 ms, and no more queries than for {SMALL_DESK}",
            f"{duration(seconds)}; {queries} queries against {few_queries}",
            seconds <= LIMIT_SECONDS and queries <= few_queries,
        )


def _from_cause_to_cure(market: Market) -> dict[str, Callable[[], Any]]:
    client, api, day = Client(), Api.of(market, LARGE_BRP).client, {"day": DAY}
    client.force_login(market.user(LARGE_BRP))
    findings, grid = (reverse(f"nominations:{name}", args=[DAY]) for name in ("findings", "grid"))
    proposals = reverse("api:nomination-proposals")
    pages: dict[str, Callable[[], Any]] = {
        "the desk": lambda: client.get(reverse("desk")),
        "the page of findings": lambda: client.get(findings),
        "findings, by the API": lambda: api.get(reverse("api:nomination-findings"), day),
        "the proposal, by the API": lambda: api.post(
            proposals, {}, "application/json", query_params=day
        ),
        "the grid": lambda: client.get(grid),
    }
    return {name: partial(_after_a_change, page) for name, page in pages.items()}


def _after_a_change(page: Callable[[], Any]) -> Any:
    """As after a nomination, so that the findings are worked out and drawn anew."""
    revise(desk_of(LARGE_BRP))
    return page()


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
        "grid": partial(_with_nothing_kept, partial(client.get, grid)),
        "results": partial(_with_nothing_kept, partial(client.get, results)),
        "preview of its whole day": lambda: client.post(preview, {"file": uploaded(nominations)}),
    }


def _with_nothing_kept(page: Callable[[], Any]) -> Any:
    forget_all()
    return page()


def _queries(page: Callable[[], Any]) -> int:
    with CaptureQueriesContext(connection) as queries:
        if (status := page().status_code) != 200:
            raise SystemExit(f"A page answered {status}.")
    return len(queries)
