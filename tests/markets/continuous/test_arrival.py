"""An order is judged by its arrival, though it trades when its turn comes."""

import time
from datetime import timedelta

import pytest

from markets.common import clock
from markets.common.in_flight import QUEUE, UNKNOWN_SENDER, Mark, board
from markets.common.intake.arrival import arriving
from markets.common.intake.middleware import ENVIRON_KEY
from markets.continuous.models import Event, Fill
from markets.continuous.queries.log import Memory
from markets.continuous.services import orders, trading
from markets.continuous.services.audit import audit_day
from markets.continuous.services.trading import keep_time
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import refused, state

pytestmark = pytest.mark.both_databases

# Of the day's first period.
GATE = at(EVE, 23)


@pytest.fixture
def resting(desk):
    """An order in a product whose gate closed ten seconds ago."""
    desk.advance(GATE - timedelta(minutes=1))
    order = desk.order("A_GAS", "sell", 5, 50, period=1)
    desk.jump(GATE + timedelta(seconds=10))
    return order


def seconds_ago(seconds):
    return arriving(time.time() - seconds)


def test_an_order_that_arrived_before_its_gate_trades_and_is_dated_then(desk, resting):
    with seconds_ago(20):
        assert desk.order("B_LOAD", "buy", 5, 50, period=1).state == "filled"
    assert GATE - timedelta(seconds=10) <= Fill.objects.first().at < GATE
    assert list(audit_day(DAY)) == []


def test_an_order_that_arrived_after_its_gate_is_late(desk, resting):
    with seconds_ago(9):
        assert refused(desk.order, "B_LOAD", "buy", 5, 50, period=1) == ["gate_closed"]
    assert state(resting) == ("expired", "gate")


def test_the_log_never_goes_back_for_an_order_that_was_overtaken(desk, resting):
    desk.order("A_GAS", "sell", 5, 50, period=70)
    with seconds_ago(20):
        assert refused(desk.order, "B_LOAD", "buy", 5, 50, period=1) == ["gate_closed"]
        desk.order("B_LOAD", "buy", 5, 50, period=70)
    instants = list(Event.objects.order_by("sequence").values_list("at", flat=True))
    assert instants == sorted(instants)


def test_a_timely_order_that_another_process_stores_after_its_gate_expires(desk, monkeypatch):
    desk.advance(GATE - timedelta(minutes=1))
    desk.order("A_GAS", "sell", 5, 50, period=70)
    desk.jump(GATE + timedelta(seconds=10))
    assert refused(desk.order, "B_LOAD", "buy", 5, 50, period=1) == ["gate_closed"]
    with monkeypatch.context() as other_process, seconds_ago(20):
        other_process.setattr(trading, "_for_writers", Memory())
        order = desk.order("A_GAS", "sell", 5, 50, period=1)
    assert refused(orders.change_order, desk.actor("ALFA"), order, 9000) == ["order_ended"]
    assert state(order) == ("expired", "gate")


def test_no_trade_is_dated_before_a_gate_that_has_run(desk, resting):
    clock.seal(GATE)
    with seconds_ago(20):
        assert refused(desk.order, "B_LOAD", "buy", 5, 50, period=1) == ["gate_closed"]


@pytest.mark.parametrize("sender", [UNKNOWN_SENDER, QUEUE])
def test_a_reader_expires_nothing_ahead_of_an_order_on_its_way(desk, resting, monkeypatch, sender):
    monkeypatch.setattr("markets.common.intake.arrival.SMALL_REQUEST", timedelta(seconds=60))
    on_its_way = {Mark.at(clock.real_at(time.time() - 20), sender)}
    monkeypatch.setattr(board(), "of_others", lambda: on_its_way)
    keep_time(DAY)
    assert state(resting) == ("open", "")
    on_its_way.clear()
    keep_time(DAY)
    assert state(resting) == ("expired", "gate")


@pytest.mark.parametrize(("seconds", "status"), [(20, 201), (9, 422)])
def test_the_api_judges_by_the_servers_time_of_receipt(desk, resting, client, seconds, status):
    order = {"day": str(DAY), "portfolio": "B_LOAD", "side": "buy", "minutes": 15, "period": 1}
    answer = client.post(
        "/api/v1/xbid-orders/",
        order | {"quantity_mw": "5", "price": "50"},
        "application/json",
        headers={"Authorization": f"Bearer {desk.token('BETA')}"},
        **{ENVIRON_KEY: time.time() - seconds},
    )
    assert answer.status_code == status
