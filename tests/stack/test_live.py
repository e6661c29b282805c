"""An open trading page on the production stack, while its parts fail and orders flow."""

import os
import re
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random
from threading import Event

import pytest
from django.db import connections
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect, sync_playwright
from redis import Redis

from markets.common.wakeups import CHANNEL
from markets.continuous.models import Order
from tests.browser.launching import find_chromium, launch
from tests.conftest import needed
from tests.market import DAY
from tests.markets.continuous.desk import HOLDERS, Desk
from tests.stack.client import post
from tests.stack.test_crowd import commits_held

pytestmark = pytest.mark.postgresql_only

PAGE = f"{reverse('continuous:trading', args=[DAY])}?portfolio=A_GAS&period=60"
TRADERS = (("A_GAS", "sell"), ("B_GAS", "sell"), ("A_LOAD", "buy"), ("B_LOAD", "buy"))
PARTS = ("#products", "#ladder", "#cover-figures", "#orders-table-rows", "#trades-table-rows")
PATIENCE = {"timeout": 60_000}


@pytest.fixture
def browser(stack, monkeypatch):
    needed(find_chromium(), "needs Chromium: chromium is not on the PATH")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        yield (chromium := launch(playwright))
        chromium.close()
        connections.close_all()


def send_orders(port, tokens, stop):
    random, statuses = Random(17), []
    while not stop.wait(0.08):
        portfolio, side = random.choice(TRADERS)
        order = {"day": DAY, "portfolio": portfolio, "side": side, "minutes": 15}
        order |= {"period": random.randint(59, 61), "price": random.randint(48, 52)}
        order["quantity_mw"] = f"0.{random.randint(1, 4)}"
        statuses.append(post(port, tokens[portfolio[0]], "xbid-orders/", order)[0])
    return statuses


def shown(page):
    return [re.sub(r"\s+", "", page.text_content(part)) for part in PARTS]


def test_a_page_catches_up_after_a_killed_commit_an_emptied_redis_and_a_killed_stream(
    stack, browser
):
    desk, client = Desk.open(), Client()
    tokens = {letter: desk.token(operator) for letter, operator in HOLDERS.items()}
    user = desk.user("ALFA")
    client.force_login(user)
    stream = stack.stream()
    port = stack.web(CONGRUA_WEB_PROCESSES="1")
    web = stack.processes[-1]
    site, errors = f"http://127.0.0.1:{port}", []
    context = browser.new_context(base_url=site)
    context.add_cookies(
        [{"name": "sessionid", "value": client.cookies["sessionid"].value, "url": site}]
    )
    context.on("weberror", lambda error: errors.append(error.error))
    page, redis, stop = context.new_page(), Redis.from_url(stack.redis_url), Event()
    page.goto(PAGE)
    page.fill("#id_price", "51,5")

    def goes_on(state):
        expect(page.locator("#live")).to_have_attribute("data-state", state, **PATIENCE)
        latest = Order.objects.order_by("pk").last()
        later = Order.objects.filter(operator="ALFA", pk__gt=latest.pk if latest else 0)
        stack.until(lambda: later.count() >= 4)
        top = "Number(document.querySelector('#orders-table tbody tr')?.id.split('-').at(-1))"
        wanted = later.order_by("pk").last().pk
        stack.until(lambda: page.evaluate(top) >= wanted)

    with ThreadPoolExecutor(1) as pool, redis.pubsub(ignore_subscribe_messages=True) as wakeups:
        wakeups.subscribe(CHANNEL)
        sending = pool.submit(send_orders, port, tokens, stop)
        try:
            goes_on("live")
            assert f"xbid:{DAY}".encode() in stack.until(wakeups.get_message)["data"]
            with commits_held() as in_commit:
                in_commit()
                # The commit goes through, and nobody is left to announce it.
                os.kill(*web.web_processes(for_orders=True), signal.SIGKILL)
            redis.flushall()
            redis.client_kill_filter(_type="pubsub")
            goes_on("live")
            stream.kill()
            goes_on("polling")
            stack.stream()
            goes_on("live")
            stack.redis.kill()
            goes_on("live")
        finally:
            stop.set()
    statuses = Counter(sending.result())
    assert (statuses.keys(), statuses[502]) == ({201, 502}, 1)
    assert Order.objects.count() == statuses.total()

    fresh = context.new_page()
    fresh.goto(PAGE)
    stack.until(lambda: shown(page) == shown(fresh))
    assert f"of {Order.objects.filter(operator='ALFA').count()}" in page.inner_text("#orders-table")
    expect(page.locator("#id_price")).to_have_value("51,5")
    expect(page.locator("#id_price")).to_be_focused()

    user.is_active = False
    user.save()
    expect(page.locator("#live")).to_contain_text("Not updated since", **PATIENCE)
    expect(page.locator("#trouble-reading")).to_contain_text("no longer signed in")
    assert not errors
