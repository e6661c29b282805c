"""An order is never entered twice, though its process fails between the commit and the answer."""

from contextlib import nullcontext

import pytest
from django.db import OperationalError
from django.urls import reverse

from markets.common.api import claims
from markets.common.faults import Unanswered
from markets.continuous.models import Order
from markets.continuous.services import orders, turns
from markets.continuous.views import trading
from tests.market import DAY

pytestmark = pytest.mark.both_databases

TERMS = {"portfolio": "A_SUN", "side": "sell", "minutes": 15, "period": 60, "price": "50"}
ORDER = TERMS | {"quantity_mw": "5"}


@pytest.fixture
def failing_after_the_commit(monkeypatch):
    """Once. The keys that were never answered have come free by the next request."""

    def fail(module, name, error=MemoryError):
        service = getattr(module, name)

        def store_and_fail(*arguments):
            service(*arguments)
            monkeypatch.setattr(module, name, service)
            raise error

        monkeypatch.setattr(module, name, store_and_fail)
        monkeypatch.setattr(claims, "LEASE", -claims.LEASE)
        monkeypatch.setattr(claims, "renewing", lambda *given: nullcontext())

    return fail


@pytest.mark.parametrize(
    ("route", "service", "body"),
    [("orders", "enter_order", ORDER), ("baskets", "enter_basket", {"orders": [ORDER]})],
)
def test_a_repeated_key_gets_the_answer_that_was_stored_with_the_order(
    desk, client, failing_after_the_commit, route, service, body
):
    headers = {"Authorization": f"Bearer {desk.token('ALFA')}", "Idempotency-Key": "one"}
    client.raise_request_exception = False
    failing_after_the_commit(orders, service)
    path, body = f"/api/v1/xbid-{route}/", body | {"day": str(DAY)}
    first, second = (client.post(path, body, "application/json", headers=headers) for _ in "12")
    assert (first.status_code, second.status_code) == (500, 201)
    assert second["Idempotent-Replayed"] == "true"
    (answer,) = second.json().get("orders", [second.json()])
    assert (answer["id"], answer["left_mw"]) == (Order.objects.get().pk, "5.000")


def test_a_ticket_that_is_sent_again_leads_back_to_its_page(desk, client, failing_after_the_commit):
    client.force_login(desk.user("ALFA"))
    client.raise_request_exception = False
    failing_after_the_commit(trading, "enter_basket")
    page = reverse("continuous:trading", args=[DAY])
    headers = {"Idempotency-Key": "one", "Referer": f"http://testserver{page}?period=60"}
    ticket = ORDER | {"execution": "NON"}
    assert client.post(page, ticket, headers=headers).status_code == 500
    again = client.post(page, ticket, headers=headers, follow=True)
    assert again.redirect_chain == [(headers["Referer"], 302)]
    assert "That had arrived already" in again.text
    assert Order.objects.count() == 1


def test_an_order_in_doubt_is_never_said_to_be_unstored_while_the_database_stays_away(
    desk, client, failing_after_the_commit, monkeypatch
):
    def find_no_database(claim):
        raise OperationalError

    headers = {"Authorization": f"Bearer {desk.token('ALFA')}", "Idempotency-Key": "one"}
    failing_after_the_commit(orders, "enter_order", Unanswered(turns._MAYBE_STORED))
    monkeypatch.setattr(claims, "free", find_no_database)
    body = ORDER | {"day": str(DAY)}
    answer = client.post("/api/v1/xbid-orders/", body, "application/json", headers=headers)
    assert (answer.status_code, answer.json()["code"]) == (502, "no_answer")


def test_a_ticket_in_doubt_can_be_sent_again(desk, client, failing_after_the_commit):
    client.force_login(desk.user("ALFA"))
    failing_after_the_commit(trading, "enter_basket", Unanswered(turns._MAYBE_STORED))
    page, ticket = reverse("continuous:trading", args=[DAY]), ORDER | {"execution": "NON"}
    first, again = (client.post(page, ticket, headers={"Idempotency-Key": "one"}) for _ in "12")
    # After a success the page's script would take a new nonce.
    assert (first.status_code, again.status_code) == (502, 302)
    assert "it may have been" in first.text
    assert "Nothing was changed" not in first.text
    assert Order.objects.count() == 1
