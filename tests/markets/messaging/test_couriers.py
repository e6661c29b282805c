import threading
from functools import partial

import pytest

from markets.messaging import mail
from markets.messaging.couriers import Couriers, Errand
from markets.messaging.models import ResetRequest
from markets.messaging.webhooks import delivering, posting, services
from markets.messaging.webhooks.models import Delivery, Webhook
from tests.processes import eventually, free_port
from tests.receivers import hanging_server, receiver


@pytest.fixture(autouse=True)
def own_couriers(monkeypatch):
    """What a test leaves hanging must not keep the next one's lanes."""
    for module in (mail, delivering):
        monkeypatch.setattr(module, "_couriers", Couriers(module.AT_ONCE))


def call_webhook(market, operator, port):
    webhook = services.add_webhook(market.actor(operator), f"http://127.0.0.1:{port}/")
    Webhook.objects.update(allows_private=True)
    return services.send_test(market.actor(operator), webhook)


def test_a_webhook_arrives_while_other_receivers_and_smtp_hang(market, settings, monkeypatch):
    monkeypatch.setattr(posting, "TIMEOUT_SECONDS", 600)
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    with hanging_server() as silent, receiver(port := free_port()) as calls:
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", silent
        market.user("ALFA")
        market.delegate("A_FARM")
        stuck = [call_webhook(market, "ALFA", silent).pk for _ in range(10)]
        assert (mail.send_due_mail(0.05), delivering.send_due(0.05)) == (0, 0)

        timely = call_webhook(market, "BETA", port)
        eventually(lambda: delivering.send_due(0.05))
        assert [headers["webhook-id"] for _, headers in calls] == [f"msg_{timely.message_id.hex}"]
        assert not Delivery.objects.filter(pk__in=stuck).exclude(attempts=[]).exists()
    # Once they hang up, a later round stores what became of them.
    failed = Delivery.objects.filter(pk__in=stuck).exclude(attempts=[])
    eventually(lambda: delivering.send_due(0) == 0 and failed.count() == 10)


def test_a_lane_with_a_long_backlog_lets_the_others_have_their_turn():
    waiting, sent = {"long": 3, "short": 1}, []

    def claim(lane):
        waiting[lane] -= 1
        return Errand(partial(sent.append, lane), lambda outcome: True)

    def due():
        return {lane: partial(claim, lane) for lane, count in waiting.items() if count}

    assert Couriers(at_once=1).deliver(due) == 4
    assert sent == ["long", "short", "long", "long"]


def test_a_lane_has_one_errand_under_way():
    answered, begun = threading.Event(), []

    def claim():
        begun.append(1)
        return Errand(answered.wait, bool)

    couriers = Couriers(at_once=5)
    assert [couriers.deliver(lambda: {"slow": claim}, 0) for _ in range(3)] == [0, 0, 0]
    answered.set()
    assert eventually(lambda: couriers.deliver(dict)) == len(begun) == 1


def test_asking_for_a_reset_does_the_same_work_for_any_address(
    market, client, mailoutbox, django_assert_num_queries
):
    known = market.user("ALFA").email
    for address in (known.upper(), known, "nobody@example.org"):
        with django_assert_num_queries(1, exact=False) as queries:
            client.post("/account/reset/", {"email": address}, headers={"Accept-Language": "it"})
        assert "registry_user" not in str(queries.captured_queries)
    assert not mailoutbox
    assert mail.send_due_mail() == 1
    assert [message.to for message in mailoutbox] == [[known]]
    assert "Reset your password" not in mailoutbox[0].subject
    assert not ResetRequest.objects.exists()


def test_a_reset_link_outlasts_a_mail_server_that_is_down(market, mailoutbox, monkeypatch):
    mail.ask_for_reset(market.user("ALFA").email, "en")
    with monkeypatch.context() as outage:
        outage.setattr(mail, "get_connection", lambda: 1 / 0)
        assert mail.send_due_mail() == 0
    ResetRequest.objects.update(mail_held_until=None)
    assert [mail.send_due_mail(), len(mailoutbox)] == [1, 1]
