"""On Monday ALFA is 97 € short, which 200 € restore. That is due on Thursday at 10:30."""

import time
from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.db import transaction

from guarantees.cover.models import AdjustmentRequest
from guarantees.cover.services.confirmation import reject_guarantee
from guarantees.cover.services.deadlines import enforce_deadlines
from markets.common.intake.arrival import arriving
from markets.common.models import Notice
from markets.messaging.mail import send_due_mail
from markets.messaging.wording import in_words
from markets.registry.models import Operator
from markets.registry.services.operators import reinstate
from markets.timetable.audit import differences
from markets.timetable.models import Run
from markets.timetable.services.moves import move_gate
from tests.guarantees.cover.stories import confirm, declare, owe, review_until
from tests.guarantees.funding import fund
from tests.market import DAY, STAFF, at

pytestmark = pytest.mark.both_databases
THURSDAY, FRIDAY = date(2026, 3, 12), date(2026, 3, 13)
DUE = at(THURSDAY, 10, 30)
MINUTE = timedelta(minutes=1)


@pytest.fixture(autouse=True)
def short(market):
    fund(market, "ALFA", 1000)
    owe(582)


def request():
    return AdjustmentRequest.objects.get()


def is_suspended():
    return Operator.objects.get(code="ALFA").is_suspended


def test_negative_capacity_mails_the_least_amount_and_the_deadline(market, mailoutbox):
    market.user("ALFA")
    send_due_mail()
    assert (request().amount_eur, request().due_at) == (200, DUE)
    assert "at least 200.00 € before 10:30 on" in mailoutbox[0].body


def test_deeper_shortfall_updates_the_amount_and_keeps_the_deadline(market):
    market.jump(at(DAY, 12))
    owe("582.01")
    assert (request().amount_eur, request().due_at) == (D("200.03"), DUE)


def test_request_closes_when_capacity_is_no_longer_negative(market):
    confirm(declare(market, "199.99"))
    assert (request().state, request().amount_eur) == ("open", D("0.01"))
    confirm(declare(market, "0.01"))
    review_until(market, DUE)
    assert (request().state, is_suspended()) == ("closed", False)


def test_new_shortfall_after_a_closure_has_a_deadline_of_its_own(market):
    owe(485)
    market.jump(at(DAY, 12))
    owe(500)
    review_until(market, DUE)
    assert AdjustmentRequest.objects.first().due_at == at(FRIDAY, 10, 30)
    assert not is_suspended()


def test_operator_still_short_at_the_deadline_is_suspended_until_staff_lift_it(market):
    review_until(market, DUE - MINUTE)
    assert not is_suspended()
    review_until(market, DUE)
    assert (request().state, request().suspended_at, is_suspended()) == ("missed", DUE, True)
    confirm(declare(market, 200))
    assert (request().state, is_suspended()) == ("closed", True)
    reinstate(STAFF, Operator.objects.get(code="ALFA"), "Paid")
    review_until(market, at(FRIDAY, 11))
    assert not is_suspended()


@pytest.mark.parametrize(
    ("eur", "arrived_at", "value_date", "suspended"),
    [
        (200, DUE - MINUTE, THURSDAY, False),
        (200, DUE, THURSDAY, True),
        (200, DUE - MINUTE, FRIDAY, True),
        (199, DUE - MINUTE, THURSDAY, True),
    ],
)
def test_suspension_waits_for_a_review_and_arrival_decides(
    market, eur, arrived_at, value_date, suspended
):
    declared = declare(market, eur)
    review_until(market, at(FRIDAY, 12))
    assert not is_suspended()
    confirm(declared, arrived_at, value_date)
    assert is_suspended() == suspended


def test_late_deposit_reviewed_first_does_not_hide_a_timely_one(market):
    late, timely = declare(market, 500), declare(market, 200)
    review_until(market, at(THURSDAY, 12))
    confirm(late)
    confirm(timely, DUE - MINUTE)
    assert not is_suspended()


def test_rejection_after_the_deadline_suspends_at_once(market):
    declared = declare(market, 200)
    review_until(market, DUE)
    reject_guarantee(STAFF, declared, "It never arrived")
    assert is_suspended()


def test_declaration_after_the_deadline_delays_nothing_even_after_an_outage(market):
    market.jump(DUE + MINUTE)
    declare(market, 200)
    owe(0)
    review_until(market, DUE + 2 * MINUTE)
    assert is_suspended()


@pytest.mark.parametrize(("seconds_ago", "is_in_time"), [(20, True), (5, False)])
def test_a_declaration_is_judged_by_its_arrival(market, seconds_ago, is_in_time):
    market.jump(DUE + timedelta(seconds=10))
    with arriving(time.time() - seconds_ago):
        declare(market, 200)
    with transaction.atomic():
        enforce_deadlines(DUE)
    assert is_suspended() != is_in_time


@pytest.mark.parametrize("hour", [9, 15])
def test_the_deadline_moves_with_its_gate(market, hour):
    moved = at(THURSDAY, hour)
    move_gate(STAFF, THURSDAY, "adjustments", moved, "Banks are down")
    assert request().due_at == moved
    notice = Notice.objects.get(kind="cover/adjustment_request")
    assert f"before {hour:02}:00 on" in in_words(notice).body
    review_until(market, moved - MINUTE)
    assert not is_suspended()
    review_until(market, moved)
    assert is_suspended()
    assert not list(
        differences(Run.objects.get(day=THURSDAY, gate="adjustments", job="guarantee-review"))
    )


def test_a_new_request_falls_due_at_the_gate_in_force(market):
    move_gate(STAFF, FRIDAY, "adjustments", at(FRIDAY, 15), "Banks are down")
    assert request().due_at == DUE
    owe(485)
    market.jump(at(DAY, 12))
    owe(500)
    assert AdjustmentRequest.objects.first().due_at == at(FRIDAY, 15)
