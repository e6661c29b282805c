"""The stream's application: who gets what, and for how long."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from itertools import count
from unittest.mock import AsyncMock

import pytest
from django.db import connections
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from config.live import hub
from markets.common import clock, wakeups
from markets.common.actors import Role
from markets.common.models import Notice
from markets.continuous.api import stream as feed
from markets.continuous.models import Fill
from markets.continuous.views.live import TradingPage
from markets.continuous.views.page_versions import Inputs
from markets.registry.models import Token, User
from tests.market import DAY, EVE, accepted, at
from tests.markets.continuous.desk import Desk
from tests.processes import eventually, free_port
from tests.streams import Poller, Streams

PAGE = reverse("continuous:trading", args=[DAY])
FEED = f"{reverse('api:xbid-stream')}?day={DAY}&zone=NORD"
TOPIC = f"xbid:{DAY}"


@pytest.fixture
def desk(transactional_db):
    return Desk.open()


@pytest.fixture
def streams(desk):
    with closing(Streams()) as opened:
        yield opened


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def test_a_program_misses_nothing_when_it_resumes_or_reads_slowly(desk, streams, monkeypatch):
    monkeypatch.setattr(feed, "EVENTS_PER_ANSWER", 3)
    alfa, beta = (f"Bearer {desk.token(operator)}" for operator in ("ALFA", "BETA"))
    desk.order("A_GAS", "sell", 50, 50)
    first, other = streams.open(FEED, authorization=alfa), streams.open(FEED, authorization=beta)
    (event,) = first.events()
    assert (event.id, len(event.data["books"])) == ("2", 96 + 24)

    desk.order("B_LOAD", "buy", 1, 50)
    streams.wake("xbid:2026-01-01")
    streams.wake(TOPIC)
    (event,) = first.events()
    assert [(book["period"], book["asks"]) for book in event.data["books"]] == [
        (60, [{"price": "50.000000", "quantity_mw": "49.000"}])
    ]
    trades = event.data["trades"]
    first.hung_up.set()
    for _ in range(4):
        desk.order("B_LOAD", "buy", 1, 50)

    second = streams.open(FEED, authorization=alfa, last_event_id=event.id)
    second.is_reading.clear()
    for _ in range(4):
        desk.order("B_LOAD", "buy", 1, 50)
        streams.wake(TOPIC)
    # One message waits for it, and no more are made.
    assert sum(stream.message is not None for stream in streams.server.hub.streams) == 1
    second.is_reading.set()
    streams.look(3)
    trades += [trade for event in second.events() for trade in event.data["trades"]]
    sales = Fill.objects.filter(order__operator="ALFA").order_by("pk")
    assert [trade["id"] for trade in trades] == [fill.pk for fill in sales]
    assert len(trades) == 9
    assert not first.is_open
    theirs = [event.data for event in other.events()]
    assert {row["portfolio"] for e in theirs for row in e["orders"] + e["trades"]} == {"B_LOAD"}

    # No event of the log tells of this.
    desk.jump(at(EVE, 21, 50))
    streams.look()
    assert {book["phase"] for book in second.events()[-1].data["books"]} == {"paused"}

    monkeypatch.setattr(hub, "SECONDS_FOR_A_SLOW_CLIENT", 0)
    monkeypatch.setattr(hub, "SECONDS_BETWEEN_HEARTBEATS", 0)
    second.is_reading.clear()
    streams.look(2)
    assert (second.is_open, other.is_open) == (False, True)
    assert other.body.endswith(b":\n\n")


def test_a_stream_ends_with_its_users_access_and_no_other_does(desk, streams):
    def user(name):
        return User.objects.create_user(name, operator_id="ALFA", role=Role.TRADER, language="en")

    def changed(**fields):
        return lambda user, client: User.objects.filter(pk=user.pk).update(**fields)

    endings = {
        "signs out": lambda user, client: client.post(reverse("logout")),
        "password": changed(password="another"),
        "deactivated": changed(is_active=False),
        "moved": changed(operator="BETA"),
        "demoted": changed(role=Role.VIEWER),
        "authenticator": lambda user, client: TOTPDevice.objects.create(user=user, confirmed=True),
    }
    users = {name: user(name.replace(" ", "")) for name in (*endings, "stays")}
    clients = {name: signed_in(each) for name, each in users.items()}
    opened = {name: streams.page(client, PAGE) for name, client in clients.items()}
    tokens = {"revoked": "revoked_at", "expired": "expires_at", "valid": None}
    for name in tokens:
        opened[name] = streams.open(FEED, authorization=f"Bearer {desk.token('ALFA')}")
        Token.objects.filter(name="test").update(name=name)
    streams.look(2)
    assert all(each.is_open for each in opened.values())

    for name, end in endings.items():
        end(users[name], clients[name])
    for name, field in tokens.items():
        past = {field: timezone.now() - timedelta(seconds=1)} if field else {}
        Token.objects.filter(name=name).update(**past)
    streams.look(2)
    assert {name for name, each in opened.items() if each.is_open} == {"stays", "valid"}

    url = reverse("trading_stream", args=[DAY]) + "?zone=NORD&minutes=15&period=60"
    owes_a_code = f"sessionid={clients['authenticator'].cookies['sessionid'].value}"
    refused = [streams.open(url), streams.open(url, cookie=owes_a_code), streams.open(FEED)]
    assert [(each.status, each.is_open) for each in refused] == [(302, False)] * 2 + [(401, False)]
    assert streams.open(reverse("desk")).status == 404


def test_pages_share_a_round_in_their_own_language_and_too_many_are_turned_away(
    desk, streams, settings
):
    desk.order("A_GAS", "sell", 5, "1234.5")
    User.objects.filter(pk=desk.user("BETA").pk).update(language="it")
    seller = streams.page(signed_in(desk.user("ALFA")), PAGE, portfolio="A_GAS", period=60)
    buyer = streams.page(signed_in(desk.user("BETA")), PAGE, portfolio="B_LOAD", period=60)
    staff = streams.page(signed_in(desk.user(None)), PAGE, zone="NORD")
    desk.order("B_LOAD", "buy", 2, "1234.5")
    streams.wake(TOPIC)
    shown = [str(page.events("changes")[-1].data) for page in (seller, buyer, staff)]
    words = ("1,234.50", "1.234,50", "A_GAS", "B_LOAD")
    assert [[word for word in words if word in text] for text in shown] == [
        ["1,234.50", "A_GAS"],
        ["1.234,50", "B_LOAD"],
        ["1,234.50", "A_GAS", "B_LOAD"],
    ]

    settings.CONGRUA_MOST_STREAMS_PER_OPERATOR = 1
    refused = [streams.open(FEED, authorization=f"Bearer {desk.token('ALFA')}")]
    assert streams.open(FEED, authorization=f"Bearer {desk.token('DELTA')}").is_open
    settings.CONGRUA_MOST_STREAMS = 4
    refused.append(streams.open(FEED))
    for each in refused:
        assert (each.status, each.headers["Retry-After"]) == (503, "10")
        assert b'"too_many_streams"' in each.body


def test_a_page_whose_news_fail_ends_alone(desk, streams, monkeypatch):
    pages = [streams.page(signed_in(desk.user(code)), PAGE) for code in ("ALFA", "BETA")]
    news = TradingPage.news

    def failing(page, *arguments):
        if page.actor.operator == "ALFA":
            raise ZeroDivisionError
        return news(page, *arguments)

    monkeypatch.setattr(TradingPage, "news", failing)
    desk.order("B_GAS", "sell", 5, "77.77")
    streams.wake(TOPIC)
    assert [page.is_open for page in pages] == [False, True]
    assert "77.77" in str(pages[1].events("changes"))


def test_a_page_loses_its_portfolio_even_if_the_title_passes_during_a_round(
    desk, streams, monkeypatch
):
    page = streams.page(signed_in(desk.user("ALFA")), PAGE, portfolio="A_SUN")
    read_inputs = Inputs.__init__

    def after_a_delegation(*arguments):
        with ThreadPoolExecutor(1) as other_process:
            other_process.submit(desk.delegate, "A_SUN").result()
            other_process.submit(connections.close_all)
        read_inputs(*arguments)

    with monkeypatch.context() as once:
        once.setattr(Inputs, "__init__", after_a_delegation)
        streams.look()
    streams.look()
    assert page.events("reload")


def test_a_long_job_of_the_process_is_not_followed_by_a_longer_silence(monkeypatch):
    # Ten seconds of the processor pass in the round, as when the door replays a day's log.
    monkeypatch.setattr(hub.time, "process_time", count(step=10).__next__)
    monkeypatch.setattr(hub.Hub, "serve", AsyncMock())
    monkeypatch.setattr(hub.asyncio, "sleep", sleep := AsyncMock(side_effect=InterruptedError))
    with pytest.raises(InterruptedError):
        asyncio.run(hub.Hub().run())
    assert sleep.call_args.args[0] <= 1


def test_an_order_is_stored_while_redis_is_away(
    db, settings, caplog, django_capture_on_commit_callbacks
):
    desk = Desk.open()
    settings.CONGRUA_REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    with django_capture_on_commit_callbacks(execute=True):
        assert desk.order("A_GAS", "sell", 1, 50).pk
    eventually(lambda: any(record.name == wakeups.__name__ for record in caplog.records))


def test_a_desk_is_woken_by_what_is_its_own_and_gets_its_count_of_notices(desk, streams):
    alfa, beta = (streams.page(signed_in(desk.user(code)), "/") for code in ("ALFA", "BETA"))

    def woken():
        streams.look()
        return [bool(each.events("panels")) for each in (alfa, beta)]

    assert woken() == [False, False]
    accepted(desk.nominate("ALFA", {"A_GAS": 100}))
    assert woken() == [True, False]
    desk.order("B_GAS", "sell", 1, 50)
    assert woken() == [False, True]
    Notice.objects.create(operator="BETA", kind="test", key="1", updated_at=clock.now())
    streams.look()
    names = {event.name: event.data for event in beta.events()}
    assert names.keys() == {"panels", "status"}
    assert '<span class="count">1<' in names["status"]
    assert woken() == [False, False]


def test_a_desk_that_polls_takes_one_query_until_something_changes(db, django_assert_num_queries):
    desk = Desk.open()
    page = Poller(signed_in(desk.user("ALFA")), "/")
    assert page.poll() is None
    accepted(desk.nominate("BETA", {"B_GAS": 10}))
    with django_assert_num_queries(1):
        assert page.ask().status_code == 304
    accepted(desk.nominate("ALFA", {"A_GAS": 100}))
    assert page.poll().name == "panels"
