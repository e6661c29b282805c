"""Orders that wait for the same turn are stored together, and each fares as it would alone."""

import time
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from random import Random
from threading import Event as Signal

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from markets.common import journal
from markets.common.faults import Refused
from markets.common.intake.arrival import arriving
from markets.common.locks import STAMP_LOCK, lock
from markets.continuous.models import Event, Order
from markets.continuous.services import orders, trading, turns
from markets.continuous.services.audit import audit_day
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from tests.concurrency import PATIENCE, start, uncommitted
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.markets.continuous.desk import HOLDERS, Desk, state, stored_trades, ticket

pytestmark = pytest.mark.both_databases


@pytest.fixture
def desk(transactional_db):
    return Desk.open(booked_eur=500)


@contextmanager
def one_group():
    """Gives a way to queue steps, each in a thread. They get their turn when the block ends."""
    line, has_turn, may_end = turns._line_of(DAY), Signal(), Signal()

    def hold_the_turn(trading_day):
        has_turn.set()
        assert may_end.wait(PATIENCE)
        return lambda rows: None

    def queue(step, *arguments):
        count = len(line._waiting)
        future = start(step, *arguments)
        deadline = time.monotonic() + PATIENCE
        while len(line._waiting) == count and not future.done():
            assert time.monotonic() < deadline
            time.sleep(0.001)
        return future

    def come_first():
        with arriving(time.time() - 30):
            turns.take_turn(DAY, "DELTA", hold_the_turn)

    holder = start(come_first)
    try:
        assert has_turn.wait(PATIENCE)
        yield queue
    finally:
        may_end.set()
        holder.result(PATIENCE)


def entering(desk, portfolio, *terms, seconds_ago=0, **options):
    """A step that gives the order, or the code of its refusal."""
    actor, asked = desk.actor(HOLDERS[portfolio[0]]), ticket(portfolio, *terms, **options)
    arrived = time.time() - seconds_ago if seconds_ago else None

    def enter():
        try:
            with arriving(arrived) if arrived else nullcontext():
                return orders.enter_order(actor, DAY, asked)
        except Refused as refusal:
            return refusal.faults[0].code

    return enter


def together(*steps):
    with one_group() as queue:
        futures = [queue(step) for step in steps]
    return [future.exception(PATIENCE) or future.result() for future in futures]


def test_a_group_is_one_write_and_spends_no_margin_or_cover_twice(desk, monkeypatch):
    desk.order("A_GAS", "sell", 1, 900)
    writes, store = [], trading.store
    monkeypatch.setattr(trading, "store", lambda *given: writes.append(given) or store(*given))
    # A_SUN has 50 MW. 20 MW for a quarter of an hour at 60 € cost 300 € of BETA's 500.
    sale, purchase = (
        entering(desk, "A_SUN", "sell", 30, 50),
        entering(desk, "B_LOAD", "buy", 20, 60),
    )
    sold, again, bought, more = together(sale, sale, purchase, purchase)
    assert (again, more) == ("over_margin", "over_cover")
    assert (bought.state, sold.traded_kw, sold.left_kw) == ("filled", 20_000, 10_000)
    assert len(writes) == 1
    assert list(audit_day(DAY)) == []


def test_seeded_orders_fare_in_groups_as_they_do_one_by_one(desk):
    desk.limits({("NORD", "CNOR"): 9, ("CNOR", "CSUD"): 50})
    random, steps = Random(17), []
    for _ in range(48):
        portfolio = random.choice(["A_SUN", "B_GAS", "A_LOAD", "B_SOUTH"])
        side = "buy" if portfolio in ("A_LOAD", "B_SOUTH") else "sell"
        terms = random.randint(1, 15), random.randint(30, 36)
        execution = random.choice(["NON", "NON", "NON", "IOC", "FOK"])
        steps.append(entering(desk, portfolio, side, *terms, execution=execution))

    def outcome(results):
        rows = Order.objects.order_by("number").values_list("number", "state", "left_kw")
        return [getattr(each, "number", each) for each in results], list(rows), stored_trades()

    with transaction.atomic():
        lock(STAMP_LOCK)
        alone = outcome([step() for step in steps])
        transaction.set_rollback(True)
    assert {"over_margin", "over_cover"} <= set(alone[0])
    assert len(alone[2]) > 5
    groups = [together(*steps[first : first + 12]) for first in range(0, 48, 12)]
    assert outcome([result for group in groups for result in group]) == alone
    assert list(audit_day(DAY)) == []


def test_a_group_is_matched_by_arrival_and_a_gate_may_fall_within_it(desk):
    gate = at(EVE, 23)
    desk.advance(gate - timedelta(minutes=1))
    resting = desk.order("A_GAS", "sell", 8, 5, period=1)
    desk.jump(gate + timedelta(seconds=10))
    late, second, first = together(
        *(
            entering(desk, "B_LOAD", "buy", 3, 5, period=1, seconds_ago=seconds)
            for seconds in (5, 20, 21)
        )
    )
    assert (first.number, second.number, late) == (2, 3, "gate_closed")
    assert first.entered_at < second.entered_at < gate
    assert state(resting) == ("expired", "gate")
    assert list(audit_day(DAY)) == []


def test_an_error_in_one_order_costs_the_others_nothing_and_doubles_none(desk):
    def break_the_book(trading_day):
        trading_day.market.engine.orders.clear()
        raise ZeroDivisionError

    sold, error, bought = together(
        entering(desk, "A_SUN", "sell", 5, 50),
        lambda: turns.take_turn(DAY, "ALFA", break_the_book),
        entering(desk, "B_LOAD", "buy", 5, 50),
    )
    assert isinstance(error, ZeroDivisionError)
    assert (state(sold), state(bought)) == (("filled", ""), ("filled", ""))
    assert Order.objects.count() == 2
    assert list(audit_day(DAY)) == []


def test_a_change_answers_with_the_order_as_it_is_stored(desk):
    resting, alfa = desk.order("A_SUN", "sell", 5, 50), desk.actor("ALFA")
    changed, _, revoked, too_late = together(
        lambda: orders.change_order(alfa, resting, 4000),
        entering(desk, "B_LOAD", "buy", 1, 50),
        lambda: orders.revoke_order(alfa, resting),
        lambda: orders.hibernate_order(alfa, resting),
    )
    stored = Order.objects.values().get(pk=resting.pk)
    assert (stored["state"], stored["traded_kw"], stored["left_kw"]) == ("revoked", 1000, 3000)
    for answer in (changed, revoked):
        assert {name: getattr(answer, name) for name in stored} == stored
    assert too_late.faults[0].code == "order_ended"


@pytest.mark.postgresql_only
@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has a single lock")
def test_an_operator_that_is_being_suspended_holds_up_none_of_its_group(desk):
    steps = entering(desk, "A_SUN", "sell", 5, 50), entering(desk, "B_GAS", "sell", 5, 50)
    with uncommitted(suspend, STAFF, Operator.objects.get(code="ALFA"), "unpaid"):
        with one_group() as queue:
            alfas, betas = map(queue, steps)
        assert betas.result(PATIENCE).state == "open"
        assert not alfas.done()
    assert alfas.result(PATIENCE) == "suspended"


def test_what_orders_are_checked_against_is_read_again_only_for_whom_it_concerns(db):
    desk = Desk.open()
    order = entering(desk, "A_SUN", "sell", 1, 50)

    def tables_read():
        with CaptureQueriesContext(connection) as queries:
            assert order().state == "open"
        text = " ".join(query["sql"] for query in queries)
        names = ("registry_registration", "bounds_kw", "timetable_rulebook", "continuous_booking")
        return {name for name in names if name in text}

    assert len(tables_read()) == 4
    order()
    journal.record(STAFF, "something else", "")
    accepted(desk.nominate("ALFA", {"A_GAS": 5}, periods=[60]))
    accepted(desk.margins("unit,period,min_mw,max_mw\nB_GAS,60,0,10\n"))
    desk.positions({"B_GAS": -4}, periods=[60])
    suspend(STAFF, Operator.objects.get(code="BETA"), "unpaid")
    assert tables_read() == set()
    accepted(desk.margins("unit,period,min_mw,max_mw\nA_SUN,60,0,40\n"))
    assert "bounds_kw" in tables_read()
    assert Event.objects.count() == 1 + 4
