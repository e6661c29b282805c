"""Every page and API list, with a week of history and with a year."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from sqlite3 import Connection
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

from django.db import connection, connections
from django.test import Client, override_settings
from django.urls import NoReverseMatch, get_resolver, reverse

from benchmarks.database import empty_database
from benchmarks.measuring import Result, duration
from config.demo.fleet import STAFF
from config.settings.base import CONGRUA_WIRING
from markets.registry.models import User
from markets.registry.services.users import issue_token
from tests.access.walking import routes_of
from tests.browser.tour.market import TODAY, YESTERDAY, build_market
from tests.browser.tour.stops import stops
from tests.history import History, effort_of, leave_room_for_history

WEEK, YEAR = 7, 365
MOST = 1.3
REPEATS = 3
# A week fills a page of this size, so both ages give as many rows.
PAGE = 5
# A list is asked with the first of these that it takes, by the first of these users who may.
QUERIES: tuple[dict[str, Any], ...] = (
    {"day": YESTERDAY},
    {"day": YESTERDAY, "session": "MGP"},
    {"day": TODAY, "zone": "NORD"},
    {"week": YESTERDAY},
    {},
)
USERS = ("brp", "bsp", "terna", "staff")


class Cost(NamedTuple):
    queries: int
    steps: int
    seconds: float


def run() -> Iterator[Result]:
    site = override_settings(CONGRUA_WIRING=CONGRUA_WIRING, CONGRUA_API_REQUESTS_PER_SECOND=10**6)
    with empty_database(), site:
        if connection.vendor != "sqlite":
            raise SystemExit("This suite makes its history on SQLite.")
        leave_room_for_history()
        build_market()
        history, requests = History(YESTERDAY), dict(all_requests())
        history.extend_to(WEEK)
        with copy_of_database() as young:
            history.extend_to(YEAR)
            ages = (young, connection.connection)
            costs = {name: costs_of(request, ages) for name, request in requests.items()}
        yield from compared(*({name: each[age] for name, each in costs.items()} for age in (0, 1)))


@contextmanager
def copy_of_database() -> Iterator[Connection]:
    with TemporaryDirectory() as folder:
        options = connection.get_connection_params() | {"database": f"{folder}/copy.sqlite3"}
        with closing(connection.get_new_connection(options | {"isolation_level": None})) as copy:
            connection.connection.backup(copy)
            yield copy


def all_requests() -> Iterator[tuple[str, Callable[[], Any]]]:
    """The tour's pages, the header's poll, and every route of the API that names no row."""
    browsers: dict[str, Client] = {}
    pages = [(stop.url, stop.username) for stop in stops() if stop.username]
    for url, username in (*pages, (reverse("status"), "brp")):
        if username not in browsers:
            browsers[username] = Client()
            browsers[username].force_login(User.objects.get(username=username))
        yield f"{url} ({username})", partial(browsers[username].get, url)
    tokens = [issue_token(STAFF, User.objects.get(username=name), "benchmark")[1] for name in USERS]
    programs = [Client(headers={"Authorization": f"Bearer {token}"}) for token in tokens]
    for name, _ in routes_of(get_resolver()):
        if name.startswith("api:") and name not in ("api:schema", "api:docs"):
            try:
                url = reverse(name)
            except NoReverseMatch:
                continue
            tries = (
                partial(program.get, url, query | paging)
                for program in programs
                for paging in ({"limit": PAGE}, {})
                for query in QUERIES
            )
            for request in tries:
                if (status := request().status_code) == 200:
                    yield url, request
                if status in (200, 405):
                    break
    url = reverse("api:pce-statements")
    yield f"{url}, of all weeks", partial(programs[0].get, url, {"limit": 1})
    yield "/metrics/", partial(programs[-1].get, reverse("metrics"))


def costs_of(request: Callable[[], Any], databases: Sequence[Connection]) -> list[Cost]:
    """They take turns, so that the machine's changing load weighs on all alike."""
    seconds: dict[Connection, list[float]] = {each: [] for each in databases}
    for database in [*databases] * REPEATS:
        with patch.object(connections["default"], "connection", database):
            began = time.process_time()
            if (status := request().status_code) >= 400:
                raise SystemExit(f"{request} answered {status}.")
            seconds[database].append(time.process_time() - began)
    costs = []
    for database in databases:
        with patch.object(connections["default"], "connection", database):
            costs.append(Cost(*effort_of(request), min(seconds[database])))
    return costs


def compared(week: dict[str, Cost], year: dict[str, Cost]) -> Iterator[Result]:
    """One line for all, and one for each that misses."""
    target = f"The same queries, and {MOST} times the time at most"
    ratios = {name: year[name].seconds / week[name].seconds for name in week}
    missed = [n for n in week if ratios[n] > MOST or year[n].queries != week[n].queries]
    median = sorted(ratios.values())[len(ratios) // 2]
    yield Result(
        f"{len(week)} pages and lists, with a year of history against a week",
        target,
        f"{len(week) - len(missed)} meet it; the median is {median:.2f} times",
        not missed,
    )
    for name in missed:
        measured = (
            f"{year[name].queries} queries against {week[name].queries}; "
            f"{year[name].steps:,} steps against {week[name].steps:,}; "
            f"{duration(year[name].seconds)}, {ratios[name]:.2f} times"
        )
        yield Result(name, target, measured, False)
