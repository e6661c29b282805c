import socket
from unittest.mock import Mock

import pytest
import standardwebhooks
from django.db import transaction
from django.utils import timezone

from markets.messaging.webhooks import delivering, posting, services
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.messaging.webhooks.tasks import send_due
from tests.api import Api, refusal
from tests.market import EVE, STAFF, at
from tests.processes import free_port
from tests.receivers import receiver


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def secret(market, port):
    """Of BETA's webhook on loopback, which staff have allowed."""
    added = Api.of(market, "BETA").post("webhooks/", {"url": f"http://127.0.0.1:{port}/hook"})
    services.allow_private_address(STAFF, Webhook.objects.get(), "a test")
    return added.json()["secret"]


def let_the_pause_pass():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())


def test_the_standards_library_verifies_an_acknowledgement_and_a_cut(market, port, secret):
    market.nominate("ALFA", {"A_GAS": 100})
    sent = market.nominate("BETA", {"B_GAS": 100})
    market.advance(at(EVE, 17, 1))
    with receiver(port) as calls:
        assert send_due() == 2
    acknowledgement, cut = (standardwebhooks.Webhook(secret).verify(*call) for call in calls)
    assert (acknowledgement["type"], acknowledgement["data"]["id"]) == ("acknowledgement", sent.pk)
    assert (cut["type"], cut["data"]["units"]) == ("nominations.preliminary", ["B_GAS"])


def test_a_receiver_that_is_down_gets_it_later_and_once(market, port, secret):
    market.nominate("BETA", {"B_GAS": 1})
    assert send_due() == 0
    with receiver(port) as calls:
        let_the_pause_pass()
        assert [send_due(), send_due()] == [1, 0]
    assert len(calls) == 1
    (logged,) = Api.of(market, "BETA").rows("webhook-deliveries/")
    outcomes = [attempt["outcome"] for attempt in logged["attempts"]]
    assert outcomes == ["No answer: ConnectionRefusedError", "HTTP 204"]


def test_a_redirect_is_not_followed_and_the_pauses_grow_until_it_gives_up(market, port, secret):
    services.send_test(market.actor("BETA"), Webhook.objects.get())
    pauses = []
    with receiver(port, status=307) as calls:
        while send_due() == 0 and (due_at := Delivery.objects.get().due_at):
            pauses.append(due_at - timezone.now())
            let_the_pause_pass()
    assert pauses == sorted(pauses)
    assert len(calls) == len(delivering.PAUSES) + 1
    assert len({headers["webhook-id"] for _, headers in calls}) == 1
    assert Delivery.objects.get().state == "abandoned"


def test_nothing_is_queued_for_what_was_rolled_back_or_is_not_wanted(market, secret):
    services.add_webhook(market.actor("ALFA"), "https://alfa.example/", ["nominations"])
    market.nominate("ALFA", {"A_GAS": 1})
    with transaction.atomic():
        market.nominate("BETA", {"B_GAS": 1})
        transaction.set_rollback(True)
    assert not Delivery.objects.exists()


@pytest.mark.parametrize(
    "address",
    [
        "127.0.0.1",
        "10.0.0.1",
        "169.254.0.1",
        "100.64.0.1",
        "224.0.0.1",
        "::1",
        "fd00::1",
        "::ffff:10.0.0.1",
        "64:ff9b::a00:1",
        "2002:a00:1::",
    ],
)
def test_a_name_with_any_private_address_is_sent_nothing(market, monkeypatch, address):
    webhook = services.add_webhook(market.actor("BETA"), "https://beta.example/hook")
    services.send_test(market.actor("BETA"), webhook)
    resolved = [(0, 0, 0, "", (each, 443)) for each in ("1.2.3.4", address)]
    monkeypatch.setattr(socket, "getaddrinfo", Mock(return_value=resolved))
    monkeypatch.setattr(socket, "create_connection", connect := Mock(side_effect=OSError))
    assert send_due() == 0
    connect.assert_not_called()
    assert "not public" in Delivery.objects.get().last_outcome


def test_it_connects_to_the_address_that_it_checked(monkeypatch):
    resolved = [(0, 0, 0, "", ("1.2.3.4", 443))]
    monkeypatch.setattr(socket, "getaddrinfo", Mock(return_value=resolved))
    monkeypatch.setattr(socket, "create_connection", connect := Mock(side_effect=TimeoutError))
    with pytest.raises(TimeoutError):
        posting.post("https://beta.example/", b"", {}, allows_private=False)
    assert connect.call_args.args[0] == ("1.2.3.4", 443)


def test_it_tries_the_next_address_of_a_host(monkeypatch, port):
    # Nothing listens on the first.
    resolve = socket.getaddrinfo
    both = [(0, 0, 0, "", (address, port)) for address in ("127.0.0.2", "127.0.0.1")]
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        lambda host, *a, **k: both if host == "beta.example" else resolve(host, *a, **k),
    )
    with receiver(port) as calls:
        assert posting.post(f"http://beta.example:{port}/", b"{}", {}, allows_private=True) == 204
    assert len(calls) == 1


@pytest.mark.parametrize("url", ["ftp://beta.example/", "https://me:pw@beta.example/", "beta"])
def test_a_bad_address_is_refused(market, url):
    assert refusal(Api.of(market, "BETA").post("webhooks/", {"url": url})) == (
        422,
        "invalid",
        "url",
    )
