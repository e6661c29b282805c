"""A form acts once, and a page's script is told what became of it."""

import re
import threading
import time
import zlib
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.urls import reverse

from config.sending import once
from guarantees.cover.admin import capacity
from guarantees.cover.models import Exposure
from markets.common.api.models import IdempotencyKey
from markets.common.faults import Fault, Unavailable
from markets.common.models import Submission
from markets.messaging.webhooks.models import Webhook
from markets.registry.models import Token
from tests.market import DAY, EVE, Market, at

ADJUST = "admin:cover_payment_adjust"
DEBIT = {"operator": "ALFA", "share": "pce", "day": DAY, "amount_eur": "-10", "reason": "Fee"}
REPEAT = "That had arrived already, so it was not done again."


def browser_of(user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    return client


def form_on(client, url, /, **fields):
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', client.get(url).text)[1]
    return {"csrfmiddlewaretoken": token, **fields}


def told(response):
    return [str(message) for message in response.context["messages"]]


def test_a_form_sent_twice_acts_once_and_a_fresh_one_acts_again(market):
    staff, url = browser_of(market.user(None)), reverse(ADJUST)
    form = form_on(staff, url, **DEBIT)
    staff.post(url, form)
    # A browser drops the first answer of a double click, and its cookie with it.
    del staff.cookies["messages"]
    done, repeated = told(staff.post(url, form, follow=True))
    assert (done.startswith("Post an adjustment: done. Operator: "), repeated) == (True, REPEAT)
    assert Exposure.objects.count() == 1

    staff.post(url, form_on(staff, url, **DEBIT))
    assert Exposure.objects.count() == 2


def test_only_the_latest_content_of_a_page_counts_as_a_repeat(market):
    staff, url = browser_of(market.user(None)), reverse(ADJUST)
    form = form_on(staff, url, **DEBIT)
    for amount in ("-10", "-20", "-20", "-10"):
        staff.post(url, form | {"amount_eur": amount})
    assert [each.untaxed_eur for each in Exposure.objects.order_by("id")] == [-10, -20, -10]


def test_a_repeat_tells_the_outcome_once_in_the_users_language(market):
    manager, url = market.user("ALFA"), reverse("cover:guarantees")
    manager.language = "it"
    manager.save()
    client = browser_of(manager)
    form = form_on(client, url, kind="surety", amount_eur="1.000,50", reference="S1", first_day=DAY)
    client.post(url, form)
    outcome, repeat = told(client.post(url, form, follow=True))
    assert outcome.startswith("Dichiarata")
    assert repeat == "La richiesta era già arrivata, quindi non è stata ripetuta."


def test_a_file_is_known_by_its_content(db):
    trader = browser_of(Market.small(at(EVE, 11)).user("ALFA"))
    url = reverse("auctions:offers", args=[DAY, "MGP"])
    form = form_on(trader, url)

    def send(mw):
        text = f"portfolio,side,minutes,period,quantity_mw,price\nA_GAS,sell,60,1,{mw},50"
        return trader.post(url, form | {"file": SimpleUploadedFile("o.csv", text.encode())})

    first, again, corrected = send(1), send(1), send(2)
    assert again.content == first.content != corrected.content
    assert Submission.objects.filter(file_name="o.csv", status="Accept").count() == 2


@pytest.mark.parametrize("patience_seconds", [30, 0.3])
def test_a_repeat_waits_for_the_first_which_is_still_served(
    transactional_db, monkeypatch, patience_seconds
):
    user, url = Market.small().user(None), reverse(ADJUST)
    staff, post_adjustment = browser_of(user), capacity.post_adjustment
    form, started, may_end = form_on(staff, url, **DEBIT), threading.Event(), threading.Event()

    def slowly(*args, **kwargs):
        started.set()
        may_end.wait(30)
        post_adjustment(*args, **kwargs)

    def send_first():
        staff.post(url, form)
        connection.close()

    def pause(seconds, sleep=time.sleep):
        if patience_seconds > 1:
            may_end.set()
        sleep(seconds)

    monkeypatch.setattr(capacity, "post_adjustment", slowly)
    monkeypatch.setattr(once, "PATIENCE", timedelta(seconds=patience_seconds))
    monkeypatch.setattr(once, "sleep", pause)
    first = threading.Thread(target=send_first)
    first.start()
    assert started.wait(30)
    second = staff.post(url, form)
    may_end.set()
    first.join()
    assert second.status_code == (302 if patience_seconds > 1 else 409)
    assert staff.post(url, form).status_code == 302
    assert Exposure.objects.count() == 1


def test_what_failed_may_be_sent_again(market, monkeypatch):
    def busy(*args):
        raise Unavailable(Fault("busy", "Busy."))

    trader, url = browser_of(market.user("ALFA")), reverse("nominations:grid-send", args=[DAY])
    form = form_on(trader, reverse("desk"), cells="unit,period,nomination_mw\nA_GAS,1,5")
    with monkeypatch.context() as patch:
        patch.setattr("nominations.views.grid.submit_nominations", busy)
        assert trader.post(url, form).status_code == 503
    assert trader.post(url, form).json()["stored"]


@pytest.mark.parametrize(
    ("page", "fields"),
    [
        ("registry:tokens", {"name": "EMS", "user": "manager@ALFA", "days": 90}),
        ("webhooks:webhooks", {"url": "https://example.org/hook", "events": "notice"}),
    ],
)
def test_a_secret_is_not_kept_for_a_repeat(market, page, fields):
    manager, url = browser_of(market.user("ALFA")), reverse(page)
    form = form_on(manager, url, **fields)
    secret = re.search(r'class="secret">([^<]+)', manager.post(url, form).text)[1]
    assert secret.encode() not in zlib.decompress(IdempotencyKey.objects.get().answer)
    again = manager.post(url, form, follow=True)
    assert REPEAT in told(again)
    assert Token.objects.count() + Webhook.objects.count() == 1


def test_a_page_never_acts_for_a_user_other_than_its_own(market):
    own, other, url = market.user("ALFA"), market.user("BETA"), reverse("registry:tokens")
    client = browser_of(other)
    form = form_on(client, url, name="EMS", user=other.username, days=90)
    assert client.post(url, form, headers={"Congrua-User": str(own.pk)}).status_code == 401
    assert not Token.objects.exists()
