"""Orders through the REST API of whole sites: this checkout's, then the release's."""

import asyncio
import time
from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path
from statistics import quantiles
from typing import NamedTuple

import psycopg

from benchmarks import order_flow
from benchmarks.measuring import ROOT, Result, duration, within
from benchmarks.order_flow import Program, Tally
from benchmarks.stacks import (
    NEEDS,
    Site,
    embedded_site,
    is_at_hand,
    production_site,
    release_checkout,
)
from tests.processes import eventually

FEW, MANY, TOO_MANY = 8, 32, 400
DOCUMENTS_A_SECOND, STEADY_RATE = 6, 300
WARMING_SECONDS, SECONDS = 6, 15
LEAST_RATE, LEAST_TIMES, MOST_WAIT, MOST_SHARE = 500, 5, 0.1, 1 / 3
MOST_GATE_SECONDS = 5
# It runs inside the site. The clock passes MI-A2, and goes on to just before the first gate.
_APPROACH_A_GATE = """
import django
django.setup()
from datetime import timedelta
from markets.common import clock
from markets.timetable.services.sandbox import advance_clock
from tests.market import EVE, STAFF, at
from tests.processes import eventually
from tests.stack.gates import final_check, real_time
advance_clock(STAFF, at(EVE, 22, 40))
eventually(lambda: not clock.is_catching_up())
gate = final_check(1).get().due_at
clock.set_to(gate - timedelta(seconds=8))
print(real_time(gate))
"""


class Overload(NamedTuple):
    tally: Tally
    # From a nomination gate to its result.
    gate_seconds: float
    stored_count: int


class Figures(NamedTuple):
    # Orders a second, beside documents.
    rate: float
    rate_with_keys: float
    # Seconds: of 95% of the answers at a steady rate, and of the processor for each order.
    wait: float
    cost: float
    embedded_cost: float
    overload: Overload | None


def run() -> Iterator[Result]:
    if not is_at_hand():
        yield Result("MI-XBID orders through the API", "", NEEDS, False)
        return
    own = _measure(ROOT)
    with release_checkout() as checkout:
        old = _measure(checkout)

    work = f"Orders from {MANY} clients, beside {DOCUMENTS_A_SECOND} documents a second"
    yield Result(work, f"{LEAST_RATE} a second", f"{own.rate:.0f}", own.rate >= LEAST_RATE)
    for name, rate, old_rate in (
        ("The same", own.rate, old.rate),
        ("The same, each with an `Idempotency-Key`", own.rate_with_keys, old.rate_with_keys),
    ):
        measured = f"{rate / old_rate:.1f} times: {rate:.0f} against {old_rate:.0f} a second"
        target = f"{LEAST_TIMES} times the release"
        yield Result(name, target, measured, rate >= LEAST_TIMES * old_rate)
    measured = f"{duration(own.wait)} against {duration(old.wait)}"
    work = f"The same at {STEADY_RATE} a second, without keys: 95% of the answers"
    yield Result(work, duration(MOST_WAIT), measured, own.wait <= MOST_WAIT)
    for name, cost, old_cost in (
        (f"Processor time per order, from {FEW} clients", own.cost, old.cost),
        ("The same on the embedded site", own.embedded_cost, old.embedded_cost),
    ):
        measured = f"{cost / old_cost:.2f}: {duration(cost)} against {duration(old_cost)}"
        yield Result(name, "A third of the release's", measured, cost <= MOST_SHARE * old_cost)
    tally, gate_seconds, stored_count = own.overload
    work = f"Overload by {TOO_MANY} clients"
    yield within(f"{work}: 95% of the 503s", quantiles(tally.turned_away, n=20)[-1], MOST_WAIT)
    yield within(f"{work}: a nomination gate, to its result", gate_seconds, MOST_GATE_SECONDS)
    measured = f"{stored_count:,} of {len(tally.stored):,}; {len(tally.turned_away):,} got a 503"
    is_exact = stored_count == len(tally.stored) == len(tally.waits) - len(tally.turned_away)
    yield Result(f"{work}: orders stored", "Those acknowledged", measured, is_exact)


def _measure(checkout: Path) -> Figures:
    with production_site(checkout, MANY, "gates", "solver", "beat") as site:
        cost = asyncio.run(_cost(site))
        flat_out = asyncio.run(_crowd(site))
        with_keys = asyncio.run(_crowd(site, keyed=True))
        steady = asyncio.run(_crowd(site, STEADY_RATE))
        # The release turns nobody away.
        overload = asyncio.run(_overload(site)) if checkout == ROOT else None
    with embedded_site(checkout, FEW) as site:
        embedded_cost = asyncio.run(_cost(site))
    rates = (len(tally.stored) / tally.seconds for tally in (flat_out, with_keys))
    return Figures(*rates, quantiles(steady.waits, n=20)[-1], cost, embedded_cost, overload)


async def _cost(site: Site) -> float:
    """Nothing else is sent, so the release keeps all that it has read."""
    programs = _programs(site)[:FEW]
    await order_flow.orders(programs, WARMING_SECONDS)
    before = site.processor_seconds()
    tally = await order_flow.orders(programs, SECONDS)
    _finish(programs, tally)
    return (site.processor_seconds() - before) / len(tally.stored)


async def _crowd(site: Site, a_second: float | None = None, keyed: bool = False) -> Tally:
    programs, senders = _programs(site, keyed), _programs(site)
    for seconds in (WARMING_SECONDS, SECONDS):
        orders, documents = await asyncio.gather(
            order_flow.orders(programs, seconds, a_second),
            order_flow.documents(senders, seconds, DOCUMENTS_A_SECOND),
        )
    _finish(programs + senders, orders, documents)
    return orders


async def _overload(site: Site) -> Overload:
    programs = [Program(site.port, site.traders[seed % MANY], seed) for seed in range(TOO_MANY)]
    gate = float(site.python("-c", _APPROACH_A_GATE))
    with psycopg.connect(site.environment["CONGRUA_DATABASE_URL"], autocommit=True) as database:

        def count(rows: str) -> int:
            return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

        def await_the_check() -> float:
            eventually(
                lambda: count("timetable_run WHERE gate = 'nominations-1' AND state = 'done'")
            )
            return time.time() - gate

        before = count("continuous_order")
        tally, gate_seconds = await asyncio.gather(
            order_flow.orders(programs, SECONDS), asyncio.to_thread(await_the_check)
        )
        _finish(programs)
        return Overload(tally, gate_seconds, count("continuous_order") - before)


def _programs(site: Site, keyed: bool = False) -> list[Program]:
    return [Program(site.port, trader, seed, keyed) for seed, trader in enumerate(site.traders)]


def _finish(programs: list[Program], *tallies: Tally) -> None:
    for program in programs:
        program.close()
    for tally in tallies:
        if tally.statuses.keys() != {HTTPStatus.CREATED}:
            raise SystemExit(f"Not all was stored: {dict(tally.statuses)}")
