from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from random import Random

import msgspec
import pytest

from markets.continuous.models import Event, Fill, Order
from markets.continuous.rules.commands import Command, execute
from markets.continuous.rules.engine import Engine
from markets.positions.links import capacity_left
from markets.positions.queries import commercial_positions
from tests.market import DAY
from tests.markets.continuous.desk import HOLDERS, Desk, stored_trades
from tests.stack.client import post

pytestmark = pytest.mark.postgresql_only

BOOKED_EUR = 900
# Together they ask for more than A_SUN's and A_WIND's 50 MW, BETA's cover, and the link's 6 MW.
CLIENTS = [("A_SUN", "sell"), ("A_WIND", "sell"), ("B_LOAD", "buy"), ("B_SOUTH", "buy")] * 2


def send_orders(seed, ports, token):
    random, (portfolio, side) = Random(seed), CLIENTS[seed]
    order = {"day": DAY, "portfolio": portfolio, "side": side, "minutes": 15, "period": 60}
    prices = (40, 50) if side == "sell" else (50, 55)
    asked = (
        {"quantity_mw": random.randint(2, 5), "price": random.randint(*prices)} for _ in range(14)
    )
    return [post(random.choice(ports), token, "xbid-orders/", order | each) for each in asked]


def test_eight_clients_on_two_web_processes_overspend_nothing_and_the_log_replays(stack):
    desk = Desk.open(booked_eur=BOOKED_EUR)
    desk.limits({("NORD", "CNOR"): 6, ("CNOR", "CSUD"): 50})
    tokens = [desk.token(HOLDERS[portfolio[0]]) for portfolio, _ in CLIENTS]
    ports = [stack.web(CONGRUA_WEB_PROCESSES="1") for _ in range(2)]
    with ThreadPoolExecutor(len(CLIENTS)) as pool:
        sent = pool.map(send_orders, range(len(CLIENTS)), [ports] * len(CLIENTS), tokens)
        answers = [answer for each in sent for answer in each]
    stack.outage()

    outcomes = Counter(body.get("code", status) for status, body in answers)
    assert outcomes.keys() == {201, "over_margin", "over_cover"}
    orders = list(Order.objects.all())
    assert {body["id"] for status, body in answers if status == 201} == {o.pk for o in orders}

    for portfolio in ("A_SUN", "A_WIND"):
        sold_kw = -commercial_positions(DAY, [portfolio])[0, 59]
        assert sold_kw + sum(o.left_kw for o in orders if o.portfolio == portfolio) <= 50_000
    costs = [(o.left_kw, o.price_micro_eur) for o in orders if o.side == "buy"]
    costs += Fill.objects.filter(order__side="buy").values_list("quantity_kw", "price_micro_eur")
    assert Decimal(sum(kw * price for kw, price in costs)) / (4 * 10**9) <= BOOKED_EUR
    assert capacity_left(DAY)["NORD", "CNOR"][59] == 0
    assert commercial_positions(DAY, ["B_SOUTH"])[0, 59] == 6000

    engine, events = Engine(), Event.objects.order_by("sequence")
    assert [event.sequence for event in events] == list(range(1, outcomes[201] + 2))
    for event in events:
        execute(engine, msgspec.convert(event.command, Command))
    replayed = [
        (m.buy.number, m.sell.number, m.quantity_kw, m.price_micro_eur) for m in engine.drain()[0]
    ]
    assert replayed == stored_trades()
