"""One operator floods the site through a gate. Another's documents count by their last byte."""

import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection

from markets.continuous.models import Fill
from tests.conftest import needed
from tests.market import DAY, EVE, Market, accepted, at
from tests.processes import Process, eventually, free_port
from tests.stack.client import send
from tests.stack.gates import approach, checked_kw

MARGIN = 0.2
# How long the flood runs before the gate, and after it.
BEFORE, AFTER = 4, 1
UNITS = [f"A_{number:03}" for number in range(500)]
NOMINATIONS = f"nominations/?day={DAY}"
LARGE_TABLES, SLOW_REQUESTS, DELEGATIONS = 16, 40, 4


@pytest.fixture
def market(transactional_db):
    market = Market.small(at(EVE, 22, 50))
    rows = (f"{unit},ALFA,NORD,UnAP,injection,solar,0,50\n" for unit in UNITS)
    large = "A_BIG,ALFA,NORD,UAS,injection,thermal,0,900000\n"
    large += "A_HUGE,ALFA,NORD,UVZ,withdrawal,consumption,-900000,0\n"
    header = "unit,brp,zone,type,side,technology,min_mw,max_mw\n"
    accepted(market.register(header + large + "".join(rows)))
    return market


@pytest.fixture
def behind_nginx(stack):
    stack.worker()
    stack.beat()
    return stack.web()


@pytest.fixture
def embedded(market, tmp_path):
    """`congrua demo`, on the test's own database."""
    needed(connection.vendor == "sqlite", "runs only on SQLite")
    market.user(None)
    (tmp_path / "congrua.sqlite3").symlink_to(connection.settings_dict["NAME"])
    port = free_port()
    site = Process.python(
        "manage.py", "demo", "--port", port, "--data", tmp_path, log=tmp_path / "log"
    )
    try:
        site.wait_for_port(port)
        yield port
    finally:
        site.kill()


@pytest.mark.parametrize(
    "site", [pytest.param("behind_nginx", marks=pytest.mark.postgresql_only), "embedded"]
)
def test_in_a_flood_200_ms_before_the_gate_is_in_time_and_200_ms_after_is_late(
    market, site, request
):
    port = request.getfixturevalue(site)
    flooder, token = market.token("ALFA"), market.token("BETA")

    # On a crowded machine this client can itself miss its instant. It then takes the next gate.
    for period in (1, 2, 3):
        gate = approach(market, period, BEFORE)

        def nominate(mw, period=period, **timing):
            rows = [{"unit": "B_GAS", "period": period, "nomination_mw": mw}]
            return send(port, token, NOMINATIONS, {"rows": rows}, **timing)

        forged = {"X-Received-At": str(gate - 1)}
        with flood(port, flooder, until=gate + AFTER) as answers, ThreadPoolExecutor() as pool:
            late = pool.submit(nominate, 30, last_byte_at=gate + MARGIN, headers=forged)
            timely, late = nominate(20, at=gate - MARGIN), late.result()
        checked = eventually(lambda period=period: checked_kw(period))
        if timely.sent_by < gate - MARGIN / 2:
            break
    else:
        pytest.fail("This machine is too busy to send a request within 100 ms.")

    assert (timely.status, timely.body["status"]) == (201, "Accept"), timely.body
    assert (late.status, late.body["code"]) == (422, "gate_closed")
    assert checked["B_GAS"] == 20_000
    assert answers["tables"].keys() == {201, "too_many_heavy_requests"}
    assert answers["slow"].keys() == {201}
    assert answers["delegations"].keys() == {"no_title"}
    assert Fill.objects.filter(order__side="buy").count() >= 6 * 300, answers["icebergs"]


@contextmanager
def flood(port, token, until):
    """Gives, by kind of request, a count of each status or code. It is whole after the block."""
    table = "unit,period,nomination_mw\n" + "".join(
        f"{unit},{period},12.345\n" for unit in UNITS for period in range(9, 97)
    )
    row = {"rows": [{"unit": "A_SUN", "period": 60, "nomination_mw": 1}]}
    delegation = {"portfolio": "B_GAS", "delegate": "DELTA", "first_day": DAY, "last_day": DAY}
    answers = {kind: Counter() for kind in ("tables", "slow", "delegations", "icebergs")}
    counting = threading.Lock()

    def repeat(kind, path, body, last_byte_at=0):
        while time.time() < until:
            answer = send(port, token, path, body, last_byte_at=last_byte_at)
            with counting:
                answers[kind][answer.body["code"] if answer.status != 201 else 201] += 1
            time.sleep(0.05)

    clients = [
        *[("slow", NOMINATIONS, row, until)] * SLOW_REQUESTS,
        *[("tables", NOMINATIONS, table.encode())] * LARGE_TABLES,
        *[("delegations", "delegations/", delegation)] * DELEGATIONS,
        # Slices too thin to be allowed, and nearly as many trades as a basket may make.
        ("icebergs", "xbid-baskets/", icebergs(period=60, peak_mw="0.1")),
        ("icebergs", "xbid-baskets/", icebergs(period=61, peak_mw="1")),
    ]
    with ThreadPoolExecutor(len(clients)) as pool:
        senders = [pool.submit(repeat, *client) for client in clients]
        yield answers
    for sender in senders:
        sender.result()


def icebergs(period, peak_mw):
    """Six of 300 MW, and the six orders that take them. At a price of 0 they need no cover."""
    terms = {"minutes": 15, "period": period, "quantity_mw": "300", "price": "0"}
    sale = terms | {"portfolio": "A_BIG", "side": "sell", "peak_mw": peak_mw}
    purchase = terms | {"portfolio": "A_HUGE", "side": "buy"}
    return {"day": DAY, "kind": "independent", "orders": [sale, purchase] * 6}
