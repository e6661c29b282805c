"""What reaches an open trading page and a program, where they poll."""

import re
import time
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

from django.contrib.sessions.models import Session
from django.db import connections
from django.db.models import Max
from django.test import Client
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common import clock
from markets.common.actors import Role
from markets.common.faults import Refused
from markets.continuous.models import LIVE, Fill, Order
from markets.continuous.queries import log
from markets.continuous.queries.log import live_market
from markets.continuous.services import orders
from markets.continuous.services.booking import book_cover
from markets.continuous.views.stream import TradingStream
from markets.registry.models import User
from tests.api import Api, refusal
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import Desk
from tests.streams import Poller, events_in

PAGE = reverse("continuous:trading", args=[DAY])


def opened(desk, operator, portfolio, role=Role.MANAGER, **query):
    client = Client()
    client.force_login(desk.user(operator, role))
    return Poller(client, PAGE, portfolio=portfolio, **{"period": 60} | query)


def parts_of(event):
    return {re.search(r'id="(.*?)"', part)[1]: part for part in event.data["parts"]}


def cells(row):
    return [re.sub("<.*?>", "", cell) for cell in re.findall("<t[hd].*?>(.*?)</t[hd]>", row, re.S)]


def test_only_the_changed_product_and_the_operators_own_rows_travel(desk):
    desk.positions({"A_GAS": -20}, periods=[60])
    seller, other = opened(desk, "ALFA", "A_GAS"), opened(desk, "BETA", "B_GAS", period=1)
    desk.order("A_GAS", "sell", 1, 70, period=5)
    seller.poll(), other.poll()

    sale = desk.order("A_GAS", "sell", 5, "77.77")
    news = other.poll()
    assert news.data["tables"] == {}
    assert cells(parts_of(news)["row-60"])[1:7] == ["", "", "77.77", "5.0", "", "0.0"]
    assert [name for name in parts_of(news) if name.startswith(("row", "ladder"))] == ["row-60"]
    assert "A_GAS" not in str(news.data)

    desk.order("B_LOAD", "buy", 2, 80)
    news = seller.poll()
    assert cells(parts_of(news)["row-60"])[3:7] == ["77.77", "3.0", "77.77", "-22.0"]
    assert (
        "portfolio=A_GAS&amp;minutes=15&amp;period=60&amp;side=buy" in parts_of(news)["ladder-rows"]
    )
    own = news.data["tables"]
    assert [cells(row)[5:7] for row in own["orders"]["rows"]] == [["2.0", "3.0"]]
    assert reverse("continuous:revoke", args=[sale.pk]) in own["orders"]["rows"][0]
    assert own["orders"]["count"] == "Rows 1–2 of 2"
    # 2 MW for a quarter of an hour at 77.77 €/MWh.
    assert [cells(row)[-1] for row in own["trades"]["rows"]] == ["38.89"]
    assert "B_LOAD" not in str(news.data)
    assert "38.89 €" in parts_of(other.poll())["cover-figures"]


def test_an_hours_trade_moves_the_position_of_its_quarters_and_a_viewer_gets_no_buttons(desk):
    desk.order("A_GAS", "sell", 5, 50, period=15, minutes=60)
    page = opened(desk, "ALFA", "A_GAS", Role.VIEWER)
    desk.order("B_LOAD", "buy", 2, 50, period=15, minutes=60)
    news = page.poll()
    rows = {name: cells(part)[6] for name, part in parts_of(news).items() if name[:4] == "row-"}
    assert rows == {f"row-{period}": "-2.0" for period in (57, 58, 59, 60)}
    assert "<form" not in str(news.data)


def test_a_poll_that_finds_nothing_new_takes_one_query(desk, django_assert_num_queries):
    desk.order("A_GAS", "sell", 1, 70)
    page = opened(desk, "ALFA", "A_GAS")
    page.poll()
    with django_assert_num_queries(1):
        assert page.ask().status_code == 304

    desk.wait(15)
    page.poll()
    book_cover(desk.actor("ALFA"), DAY, Decimal(4321))
    assert "4,321.00 €" in parts_of(page.poll())["cover-figures"]
    desk.positions({"A_GAS": -7}, periods=[60])
    assert ">-7.0<" in parts_of(page.poll())["product-rows"]


def test_a_seal_holds_for_no_other_session_and_ends_with_its_users_access(desk):
    def change(**fields):
        return lambda: User.objects.filter(pk=desk.user("ALFA").pk).update(**fields)

    desk.user("ALFA")
    endings = (
        Session.objects.all().delete,
        change(password="another"),
        lambda: TOTPDevice.objects.create(user=desk.user("ALFA"), confirmed=True),
    )
    for end in endings:
        page = opened(desk, "ALFA", "A_GAS")
        page.poll()
        stranger = {"Last-Event-ID": page.cursor, "If-None-Match": page.etag}
        assert Client().get(page.url, headers=stranger).status_code == 302
        end()
        assert page.ask().status_code == 302


def test_a_seal_ends_when_the_clock_would_change_the_page(desk, monkeypatch):
    desk.order("A_GAS", "sell", 1, 70, valid_until=clock.now() + timedelta(seconds=40))
    page = opened(desk, "ALFA", "A_GAS")
    page.poll()
    now = time.time()
    for seconds, status in ((20, 304), (41, 200)):
        monkeypatch.setattr("markets.common.portal.live.time.time", lambda s=seconds: now + s)
        assert page.ask().status_code == status


def test_a_change_just_before_the_seal_is_not_sealed_as_seen(desk, monkeypatch):
    page, subject = opened(desk, "ALFA", "A_GAS"), TradingStream.subject

    def then_the_clock_moves(view):
        clock.now()
        # As by another process, of whose writes this request knows nothing.
        with monkeypatch.context() as elsewhere:
            elsewhere.setattr(connections["default"], "execute_wrappers", [])
            clock.set_to(at(EVE, 21, 50))
        return subject(view)

    with monkeypatch.context() as once:
        once.setattr(TradingStream, "subject", then_the_clock_moves)
        first = page.poll()
    assert "Paused" in str([first, page.poll()])


def test_days_that_are_being_followed_are_not_replayed_however_many(desk, monkeypatch):
    desk.order("A_GAS", "sell", 1, 70)
    events = log._events_from
    monkeypatch.setattr(log, "_events_from", lambda day, sequence: events(DAY, sequence))
    memory, days = log.Memory(), [DAY - timedelta(n) for n in range(log.DAYS_KEPT + 1)]

    def look(day):
        memory.put_back(day, market := memory.take(day))
        return market

    markets = [look(day) for day in days]
    assert [look(day) for day in days] == markets
    later = time.monotonic() + 60
    monkeypatch.setattr(log, "monotonic", lambda: later)
    assert look(days[-1]) is markets[-1]
    assert look(days[0]) is not markets[0]


def test_a_pause_reaches_the_page_with_no_order_sent(desk):
    desk.order("A_GAS", "sell", 1, 70)
    page = opened(desk, "ALFA", "A_GAS")
    desk.jump(at(EVE, 21, 50))
    news = page.poll()
    assert "Paused" in parts_of(news)["chosen"]
    assert "70.00" not in parts_of(news)["product-rows"]
    assert "Hibernated" in news.data["tables"]["orders"]["rows"][0]


def test_when_a_product_closes_only_its_row_goes_and_its_page_moves_on(db):
    desk = Desk.small(at(DAY, 7, 50))
    on_it, elsewhere = opened(desk, "ALFA", "A_GAS", period=37), opened(desk, "BETA", "B_GAS")
    desk.jump(at(DAY, 8, 1))
    moved, stayed = on_it.poll(), elsewhere.poll()
    assert moved.data["closed"] == stayed.data["closed"] == [f"row-{n}" for n in range(1, 38)]
    assert parts_of(stayed).keys() <= {"cover-figures", "revoke-all"}
    assert 'aria-current="true"' in parts_of(moved)["row-38"]
    assert "The ticket is now for 09:15–09:30" in parts_of(moved)["ticket-product"]

    desk.jump(at(DAY, 23))
    assert parts_of(elsewhere.poll())["product-rows"].count("Closed") == 96


def test_a_cursor_that_cant_be_read_gets_everything(desk):
    page = opened(desk, "ALFA", "A_GAS")
    for cursor in ("", "x", "1.2", "9" * 40, "².1.1.1"):
        page.cursor = cursor
        assert {"product-rows", "ladder-rows", "cover-figures"} <= parts_of(page.poll()).keys()


def test_a_page_of_anothers_portfolio_or_of_a_longer_log_is_told_to_load_again(desk):
    page = opened(desk, "ALFA", "A_GAS")
    page.cursor = "999.1.1.1"
    assert page.poll().name == "reload"
    page.url, page.cursor = page.url.replace("A_GAS", "B_GAS"), ""
    assert page.poll()[::2] == ("reload", None)
    page.url = page.url.replace("period=60", "period=97")
    assert page.ask().status_code == 404
    assert page.client.get(PAGE, headers={"Congrua-Seen": "1-2"})["HX-Refresh"] == "true"


def test_tallies_agree_with_the_rows(db):
    desk, random = Desk.open(), Random(17)
    steps = (orders.revoke_order, orders.hibernate_order, orders.wake_order)
    for _ in range(30):
        portfolio, side = random.choice([("A_GAS", "sell"), ("B_GAS", "sell"), ("B_LOAD", "buy")])
        execution = random.choice(["NON", "NON", "IOC", "FOK"])
        order = desk.order(
            portfolio, side, random.randint(1, 4), random.randint(49, 51), execution=execution
        )
        if random.random() < 0.4:
            with suppress(Refused):
                random.choice(steps)(desk.actor(order.operator_id), order)
    with live_market(DAY) as market:
        for operator in ("ALFA", "BETA"):
            own, tally = Order.objects.filter(operator=operator), market.tallies.of(operator)
            assert tally.order_count == own.count()
            assert tally.fill_count == Fill.objects.filter(order__in=own).count() > 0
            assert tally.live == set(own.filter(LIVE).values_list("number", flat=True))
            assert tally.sequence == own.aggregate(last=Max("sequence"))["last"]


def test_without_the_streams_process_a_program_gets_the_feed_as_one_event(desk):
    desk.order("A_GAS", "sell", 5, 50)
    desk.order("B_LOAD", "buy", 2, 50)
    api, asked = Api.of(desk, "ALFA"), {"day": DAY, "zone": "NORD"}

    def stream(last_id):
        headers = {"Last-Event-ID": last_id, "Accept": "text/event-stream"}
        return api.client.get(reverse("api:xbid-stream"), asked, headers=headers)

    feed, answer = api.get("xbid-feed/", **asked, after=2).json(), stream("2")
    (event,) = events_in(answer.content)
    assert answer.content.startswith(b"retry: 1000\n\n")
    assert (event.name, event.id) == ("feed", "3")
    assert event.data == feed | {"books": api.rows("xbid-books/", **asked, limit=200)}
    assert len(feed["orders"]) == len(feed["trades"]) == 1
    assert refusal(stream("two")) == (400, "invalid", "Last-Event-ID")
    assert refusal(stream("4")) == (422, "out_of_range", "after")
