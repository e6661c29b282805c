from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from threading import Barrier
from types import SimpleNamespace

import pytest
from django.db import connection

from guarantees.accounts.models import Transaction
from guarantees.accounts.services.transactions import request_transaction
from guarantees.cover.services.confirmation import take_back_declaration
from markets.common.faults import Refused
from tests.guarantees.accounts.desk import Desk, exposure
from tests.guarantees.cover.stories import confirm, declare
from tests.guarantees.funding import stored_capacity

pytestmark = [pytest.mark.both_databases, pytest.mark.django_db(transaction=True)]


def at_once(steps):
    barrier = Barrier(len(steps))

    def take(step):
        try:
            barrier.wait()
            return step().state
        except Refused as refusal:
            return refusal.faults[0].code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(steps)) as pool:
        return sorted(pool.map(take, steps))


def test_twenty_requests_against_cover_for_five_accept_five():
    # 1,552 € of cover, and 292.80 € for each request.
    desk = Desk(eur=3200)
    steps = [partial(request_transaction, desk.actors["ALFA"], desk.terms(-10)) for _ in range(20)]
    assert at_once(steps) == ["insufficient_guarantee"] * 15 + ["pending"] * 5
    assert (Transaction.objects.count(), stored_capacity("ALFA").capacity_eur) == (5, 88)


def test_two_operators_confirm_each_others_requests_without_deadlock():
    desk = Desk()
    pairs = [("ALFA", "BETA"), ("BETA", "ALFA")] * 5
    deals = [desk.request(-10, by=seller, to=buyer) for seller, buyer in pairs]
    assert at_once([partial(desk.confirm, deal) for deal in deals]) == ["confirmed"] * 10
    assert exposure("ALFA") == exposure("BETA") == -1464


def test_a_request_is_confirmed_only_once():
    desk = Desk()
    deal = desk.request(10, "blank")
    steps = [partial(desk.confirm, deal, "injection")] * 5
    assert at_once(steps) == ["confirmed"] + ["wrong_state"] * 4
    assert exposure("BETA") * 5 == -1464


def test_of_a_review_and_a_taking_back_only_one_succeeds(market):
    declared = declare(market, 5, "surety")
    alfa = market.actor("ALFA")

    def take_back():
        return SimpleNamespace(state=take_back_declaration(alfa, copy(declared)).status)

    outcome = at_once([take_back, lambda: SimpleNamespace(state=confirm(copy(declared)).status)])
    assert outcome in (["already_reviewed", "confirmed"], ["taken-back", "taken_back"])
    declared.refresh_from_db()
    assert declared.status in outcome
