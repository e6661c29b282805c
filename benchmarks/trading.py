"""Orders through the REST API of the production stack, as `deploy/start web` serves it."""

import os
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import quantiles
from tempfile import TemporaryDirectory

from django.db import connection

from benchmarks.database import empty_database
from benchmarks.measuring import Result, within
from tests.market import DAY
from tests.markets.continuous.desk import HOLDERS, Desk
from tests.processes import find_nginx
from tests.stack.client import post
from tests.stack.conftest import Stack

ORDERS_A_SECOND, ORDERS, CLIENTS = 100, 1000, 8
WORK = "MI-XBID orders through the API"
TARGET = f"{ORDERS_A_SECOND} a second"
TRADERS = (("A_GAS", "sell"), ("B_GAS", "sell"), ("A_LOAD", "buy"), ("B_SOUTH", "buy"))


def run() -> Iterator[Result]:
    redis_server = shutil.which("redis-server")
    if connection.vendor != "postgresql" or not redis_server or not find_nginx():
        yield Result(WORK, TARGET, "not measured: it needs PostgreSQL, Redis and nginx", False)
        return
    with empty_database(), TemporaryDirectory() as folder:
        desk = Desk.open(booked_eur=10**7)
        desk.limits({("NORD", "CNOR"): 50, ("CNOR", "CSUD"): 50})
        tokens = {letter: desk.token(operator) for letter, operator in HOLDERS.items()}
        postgres_url = os.environ["CONGRUA_TEST_POSTGRES_URL"]
        with closing(Stack(Path(folder), postgres_url, redis_server)) as stack:
            port = stack.web()
            _send(port, tokens, range(100))
            rate = ORDERS / max(_send(port, tokens, range(100, 100 + ORDERS)))
            waits = _send(port, tokens, range(2000, 2000 + ORDERS), 1 / ORDERS_A_SECOND)
    yield Result(f"{WORK}, {CLIENTS} clients", TARGET, f"{rate:.0f}", rate >= ORDERS_A_SECOND)
    yield within(f"{WORK} at {TARGET}, 95% of answers", quantiles(waits, n=20)[-1], 0.2)


def _send(port: int, tokens: dict[str, str], seeds: range, interval: float = 0) -> list[float]:
    """Seconds from when each order was due to its answer, so that a queue counts."""
    began = time.monotonic()

    def send(seed: int) -> float:
        random, due = Random(seed), began + (seed - seeds.start) * interval
        portfolio, side = random.choice(TRADERS)
        order = {"day": DAY, "portfolio": portfolio, "side": side, "minutes": 15}
        order |= {"period": random.randint(41, 60), "price": random.randint(95, 105)}
        order["quantity_mw"] = f"{random.randint(1, 20) / 10:.1f}"
        time.sleep(max(0, due - time.monotonic()))
        status, answer = post(port, tokens[portfolio[0]], "xbid-orders/", order)
        if status != 201:
            raise SystemExit(f"An order was refused: {answer}")
        return time.monotonic() - due

    with ThreadPoolExecutor(CLIENTS) as pool:
        return list(pool.map(send, seeds))
