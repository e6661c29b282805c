"""Open trading pages on the production stack, while orders flow: here, and in the release."""

import asyncio
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from http import HTTPStatus
from itertools import count
from math import inf
from pathlib import Path
from typing import NamedTuple

from benchmarks import stacks
from benchmarks.measuring import ROOT, Result, duration
from benchmarks.open_pages import Page, PollingPage, StreamingPage
from benchmarks.order_flow import PERIODS, Program, orders
from benchmarks.stacks import Site
from tests.processes import eventually

OPERATORS, PAGES_EACH, ORDERS_A_SECOND = 60, 5, 20
# One page in so many has a filter on its orders.
FILTERED_ONE_IN = 10
SECONDS_TO_WARM_UP, SECONDS, SECONDS_TO_SETTLE = 4, 10, 4
LIMIT_SECONDS, LIMIT_CORES = 0.5, 0.5
WORK = f"{OPERATORS * PAGES_EACH} open trading pages at {ORDERS_A_SECOND} orders a second"
_HALF_IN_ITALIAN = """
import django
django.setup()
from markets.registry.models import User
User.objects.filter(pk__in=[user.pk for user in User.objects.all()][::2]).update(language="it")
"""


class Figures(NamedTuple):
    # For each trade and page, sorted: from when the order was due until the page had it.
    delays: list[float]
    # Sorted: from when each order was due to its answer.
    waits: list[float]
    order_count: int
    cores: float

    @property
    def delay(self) -> str:
        if not self.delays:
            return f"none of its trades was answered within {SECONDS_TO_SETTLE} s of the end"
        seen = [delay for delay in self.delays if delay < inf]
        if len(seen) < len(self.delays):
            worst = f", the last after {duration(seen[-1])}" if seen else ""
            return f"only {len(seen) / len(self.delays):.0%} arrived{worst}"
        return f"95% in {_nearly_all(seen)}, worst {duration(seen[-1])}"

    @property
    def load(self) -> str:
        answered = f", 95% answered in {_nearly_all(self.waits)}" if self.waits else ""
        return f"{self.cores:.2f} cores for {self.order_count} orders{answered}"


def _nearly_all(seconds: list[float]) -> str:
    return duration(seconds[len(seconds) * 95 // 100])


def run() -> Iterator[Result]:
    if not stacks.is_at_hand():
        yield Result(WORK, "500 ms, on half a core", stacks.NEEDS, False)
        return
    with stacks.production_site(ROOT, OPERATORS, "stream") as site:
        socket = Path(site.environment["CONGRUA_STREAM_SOCKET"])
        eventually(socket.exists, explain=site.processes["stream"].output)
        now = measure(site, StreamingPage)
    with stacks.release_checkout() as old, stacks.production_site(old, OPERATORS) as site:
        release = measure(site, PollingPage)
    yield Result(
        f"{WORK}: from an order to its trade on each page",
        "500 ms",
        f"{now.delay} (release: {release.delay})",
        bool(now.delays) and now.delays[-1] <= LIMIT_SECONDS,
    )
    measured = f"{now.load} (release: {release.load})"
    yield Result(f"{WORK}: the whole server", "Half a core", measured, now.cores <= LIMIT_CORES)


def measure(site: Site, kind: type[Page]) -> Figures:
    site.python("-c", _HALF_IN_ITALIAN)
    return asyncio.run(_measure(site, kind))


async def _measure(site: Site, kind: type[Page]) -> Figures:
    programs = [Program(site.port, trader, seed) for seed, trader in enumerate(site.traders)]
    # So that the books and most tables have rows, and every web process has served an order.
    for program in programs:
        await program.order()
    await orders(programs[:8], 1)
    pages, tasks = await _open(site, kind)
    # The same flow runs first unmeasured, so that no process is measured on its first page.
    started = time.monotonic()
    answers: list[tuple[float, float, dict]] = []
    sending = asyncio.gather(*(_send(each, n, started, answers) for n, each in enumerate(programs)))
    await asyncio.sleep(SECONDS_TO_WARM_UP)
    warm_count = len(answers)
    spent, began = site.processor_seconds(), time.monotonic()
    await asyncio.sleep(SECONDS)
    cores = (site.processor_seconds() - spent) / (time.monotonic() - began)
    order_count = len(answers) - warm_count
    with suppress(TimeoutError):
        await asyncio.wait_for(sending, SECONDS_TO_SETTLE)
    answers = [answer for answer in answers if answer[0] >= began]
    trades = [(due, order["sequence"]) for due, _, order in answers if float(order["traded_mw"])]
    last = max((sequence for _, sequence in trades), default=0)
    while time.monotonic() < began + SECONDS + SECONDS_TO_SETTLE:
        if all(page.first_showed(last) for page in pages):
            break
        await asyncio.sleep(0.1)
    for task in tasks:
        if task.done():
            task.result()
        task.cancel()
    delays = [(page.first_showed(number) or inf) - due for due, number in trades for page in pages]
    return Figures(sorted(delays), sorted(wait for _, wait, _ in answers), order_count, cores)


async def _open(site: Site, kind: type[Page]) -> tuple[list[Page], list[asyncio.Task]]:
    """An operator's pages are on portfolios in different zones."""
    numbers = count()
    desks = [
        [
            kind(site.port, trader, *unit, PERIODS[n % len(PERIODS)], n % FILTERED_ONE_IN == 1)
            for unit, n in zip(trader.units[:PAGES_EACH], numbers, strict=False)
        ]
        for trader in site.traders
    ]
    loaded = [(await desk[0].get(desk[0].address))[1] for desk in desks]
    tasks = []
    for desk, text in zip(desks, loaded, strict=True):
        tasks += [asyncio.create_task(page.keep_open(text)) for page in desk]
        while not all(page.shown for page in desk) and not any(task.done() for task in tasks):
            await asyncio.sleep(0.01)
    await asyncio.sleep(1)
    return [page for desk in desks for page in desk], tasks


async def _send(program: Program, first: int, began: float, answers: list) -> None:
    for number in range(first, (SECONDS_TO_WARM_UP + SECONDS) * ORDERS_A_SECOND, OPERATORS):
        due = began + number / ORDERS_A_SECOND
        await asyncio.sleep(due - time.monotonic())
        status, answer = await program.order()
        if status == HTTPStatus.CREATED:
            answers.append((due, time.monotonic() - due, json.loads(answer)))
