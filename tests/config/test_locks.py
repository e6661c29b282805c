"""Nobody holds up another, and nothing deadlocks: steps of different apps that really overlap."""

from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection, transaction

from guarantees.accounts.models import Transaction
from guarantees.accounts.services import delegations as pce_delegations
from guarantees.accounts.services.estimates import set_estimate
from guarantees.cover.services.confirmation import reject_guarantee
from guarantees.cover.services.guarantees import declare_guarantee
from markets.auctions.services.remedies import annul_session, reopen_session
from markets.common import journal, locks
from markets.common.faults import Unavailable
from markets.common.locks import lock, operator_lock
from markets.common.stamps import receiving
from markets.continuous.models import Order
from markets.continuous.services import orders
from markets.continuous.services.audit import audit_day
from markets.continuous.services.trading import trading
from markets.registry.models import Operator
from markets.registry.services import delegations
from markets.registry.services.aggregation import switch_aggregation
from markets.registry.services.operators import suspend
from markets.timetable.services.sandbox import advance_clock
from markets.timetable.services.schedule import move_gate, schedule_rulebook
from nominations.models import Nomination
from tests.concurrency import passes, start, uncommitted, waits
from tests.config.test_audit import findings
from tests.guarantees.accounts.desk import Desk as PceDesk
from tests.guarantees.funding import REAL_COVER, fund
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.markets.continuous.desk import Desk, refused, state, ticket

pytestmark = [
    pytest.mark.postgresql_only,
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has a single lock"),
]


def upload_of(operator):
    """As a long table holds its sender's lock."""

    def write():
        with receiving(operator_lock(operator)):
            pass

    return uncommitted(write)


def test_annulling_mgp_does_not_deadlock_with_a_confirmation(settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    desk = PceDesk()
    # It sorts before BETA and has nothing in MGP, so only the annulment's CCT concerns it.
    Operator.objects.create(code="AGORA", name="Agora")
    fund(desk.market, "AGORA", 100_000)
    desk.actors["AGORA"] = desk.market.actor("AGORA")
    desk.clear()
    deal = desk.request(-10, by="BETA", to="AGORA", first_day=DAY + timedelta(5))
    with upload_of("BETA"):
        annulment = waits(annul_session, STAFF, DAY, "MGP", "wrong limits")
        confirmation = waits(desk.confirm, deal)
    assert annulment.result().state == "annulled"
    assert confirmation.result().state == Transaction.State.CONFIRMED
    assert findings() is None


def test_a_deadlock_is_answered_as_a_busy_market():
    both_hold_one = Barrier(2)

    @transaction.atomic
    def cross(first, second):
        # Past `lock`, whose order the other tests rely on.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [locks._key(first)])
        both_hold_one.wait()
        lock(second)

    steps = [start(cross, "one", "other"), start(cross, "other", "one")]
    (error,) = filter(None, (step.exception() for step in steps))
    assert isinstance(error, Unavailable)


def test_what_is_invalid_is_refused_without_a_lock():
    desk = Desk.open()
    alfa, delta = desk.actor("ALFA"), desk.actor("DELTA")
    closed = delegations.request_delegation(alfa, "A_SUN", "DELTA", DAY, DAY)
    delegations.decline_delegation(delta, closed)
    invalid = [
        ("no_title", delegations.request_delegation, alfa, "B_GAS", "DELTA", DAY, DAY),
        ("wrong_state", delegations.accept_delegation, delta, closed),
        ("wrong_state", delegations.decline_delegation, delta, closed),
        ("wrong_state", delegations.end_delegation, alfa, closed),
        ("no_title", pce_delegations.grant_delegation, alfa, "DELTA", DAY, DAY, "", "B_GAS"),
        ("gate_closed", move_gate, STAFF, DAY, "MGP", at(EVE, 17), "late"),
        ("day_begun", schedule_rulebook, STAFF, "late", DAY, "tide"),
        ("day_begun", switch_aggregation, STAFF, "UnAP", EVE, True),
        ("bad_day", set_estimate, STAFF, EVE - timedelta(9), EVE - timedelta(8), 1),
        ("bad_instant", advance_clock, STAFF, at(EVE, 9)),
        ("bad_instant", reopen_session, STAFF, DAY, "MI-A1", at(EVE, 9), "late"),
    ]
    with upload_of("ALFA"):
        for code, *step in invalid:
            assert passes(refused, *step) == [code]


def test_no_valid_step_waits_for_an_operator_that_it_does_not_concern():
    desk = Desk.open()
    alfa, delta = desk.actor("ALFA"), desk.actor("DELTA")
    desk.order("A_SUN", "sell", 5, 50)
    with upload_of("BETA"):
        request = passes(delegations.request_delegation, alfa, "A_SUN", "DELTA", DAY, DAY)
        passes(delegations.accept_delegation, delta, request)
        assert passes(delegations.end_delegation, alfa, request).state == "ended"
        grant = passes(pce_delegations.grant_delegation, alfa, "DELTA", DAY, DAY, "injection")
        assert passes(pce_delegations.end_delegation, delta, grant).ended_from == DAY
        deposit = passes(declare_guarantee, alfa, "ALFA", "deposit", Decimal(1000), "transfer")
        passes(reject_guarantee, STAFF, deposit, "never came")
        passes(suspend, STAFF, Operator.objects.get(code="ALFA"), "unpaid")


def test_a_step_that_waits_for_one_party_holds_up_neither_the_other_nor_the_books():
    desk = Desk.open()
    desk.wait(15)
    request = delegations.request_delegation(desk.actor("ALFA"), "A_SUN", "BETA", DAY, DAY)
    with upload_of("BETA"):
        acceptance = waits(delegations.accept_delegation, desk.actor("BETA"), request)
        booking = waits(desk.book, "BETA", 5)
        accepted(passes(desk.nominate, "ALFA", {"A_GAS": 5}))
        assert passes(desk.order, "A_GAS", "sell", 5, 50).state == "open"
        assert passes(desk.order, "B_GAS", "sell", 5, 50).state == "open"
    assert (acceptance.result().state, booking.result().amount_eur) == ("accepted", 5)


def test_what_is_being_sent_as_a_title_passes_lapses_with_it():
    desk = Desk.open()
    alfa, delta = desk.actor("ALFA"), desk.actor("DELTA")
    for unit, step, arguments in (
        ("A_WIND", desk.nominate, ("ALFA", {"A_WIND": 5})),
        ("A_SUN", desk.order, ("A_SUN", "sell", 5, 50)),
    ):
        request = delegations.request_delegation(alfa, unit, "DELTA", DAY, DAY)
        with uncommitted(step, *arguments):
            acceptance = waits(delegations.accept_delegation, delta, request)
        acceptance.result()
    assert (Nomination.objects.count(), Nomination.objects.current().count()) == (1, 0)
    assert state(Order.objects.get()) == ("revoked", "title")
    assert list(audit_day(DAY)) == []


@pytest.mark.parametrize("code", ["unknown_code", "suspended"])
def test_an_order_sees_a_change_that_commits_after_a_later_entry_of_the_journal(code):
    desk = Desk.open()
    request = delegations.request_delegation(desk.actor("ALFA"), "A_SUN", "DELTA", DAY, DAY)
    change = {
        "unknown_code": (delegations.accept_delegation, desk.actor("DELTA"), request),
        "suspended": (suspend, STAFF, Operator.objects.get(code="ALFA"), "unpaid"),
    }
    desk.order("B_GAS", "sell", 5, 50)
    with uncommitted(*change[code]):
        journal.record(STAFF, "something else", "")
        # As when another's order wakes ALFA's after a pause.
        with trading(DAY, "BETA") as trading_day:
            assert trading_day.admits("ALFA")
            assert trading_day.checks("ALFA", ["A_SUN"]).portfolios
        order = waits(refused, desk.order, "A_SUN", "sell", 5, 50)
    assert order.result() == [code]


def test_a_delegation_does_not_end_on_a_day_that_has_just_been_traded():
    desk = Desk.open()
    delegation = desk.delegate("A_SUN")
    orders.enter_order(desk.actor("DELTA"), DAY, ticket("A_SUN", "sell", 5, 50))
    resting = orders.enter_order(desk.actor("DELTA"), DAY, ticket("A_SUN", "sell", 5, 60))
    with uncommitted(desk.order, "B_LOAD", "buy", 5, 50):
        ending = waits(delegations.end_delegation, desk.actor("ALFA"), delegation)
    assert ending.result().ended_from == DAY + timedelta(1)
    assert state(resting) == ("open", "")
    assert list(audit_day(DAY)) == []


def test_a_portfolio_goes_to_one_of_two_who_are_asked_at_once():
    desk = Desk.open()
    alfa = desk.actor("ALFA")
    with uncommitted(delegations.request_delegation, alfa, "A_SUN", "DELTA", DAY, DAY):
        second = waits(refused, delegations.request_delegation, alfa, "A_SUN", "BETA", DAY, DAY)
    assert second.result() == ["already_delegated"]


def test_a_margin_is_not_delegated_from_under_a_request_that_is_being_made():
    desk = PceDesk(eur=10**7)
    alfa = desk.actors["ALFA"]
    pce_delegations.grant_delegation(alfa, "DELTA", DAY, DAY, "injection")
    with uncommitted(desk.request, -400, "injection", "DELTA"):
        share = waits(
            refused, pce_delegations.grant_delegation, alfa, "BETA", DAY, DAY, "", "A_GAS"
        )
    assert share.result() == ["over_margin"]
