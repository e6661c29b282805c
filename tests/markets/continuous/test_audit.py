import pytest

from markets.continuous.models import Event, Fill, Order
from markets.continuous.services import orders
from markets.continuous.services.audit import audit_day
from markets.positions.models import LinkUse, Trade
from tests.config.test_audit import findings
from tests.market import DAY, EVE, at
from tests.tampering import bump, double, edit, remove, unnoticed


@pytest.fixture
def traded(desk):
    desk.limits({("NORD", "CNOR"): 6, ("CNOR", "CSUD"): 50})
    iceberg = desk.order("A_GAS", "sell", 20, 50, peak_kw=4000)
    desk.order("A_GAS", "sell", 1, 70, 15, 60, valid_until=at(EVE, 16, 5))
    desk.wait(10)
    desk.order("B_SOUTH", "buy", 10, 55)
    desk.order("B_LOAD", "buy", 99, 55, execution="FOK")
    desk.limits({("NORD", "CNOR"): 8})
    orders.change_order(desk.actor("ALFA"), iceberg, price_micro_eur=60_000_000)
    return desk


@pytest.mark.both_databases
def test_each_kind_of_tampering_fails_the_audit(traded):
    first, fills = Order.objects.filter(number=1), Fill.objects.filter(order__number=3)
    trades, flows = Trade.objects.filter(portfolio="B_SOUTH"), LinkUse.objects.all()
    log = Event.objects.filter(day=DAY)
    entry, last = log.filter(sequence=2), log.filter(sequence=log.count())
    cheaper = entry.get().command
    cheaper["orders"][0]["price_micro_eur"] -= 10_000
    assert list(audit_day(DAY)) == []
    assert not unnoticed(
        lambda: audit_day(DAY),
        [
            (edit(first, left_kw=1), "order 1 is not as it should be"),
            (edit(first, state="revoked"), "order 1"),
            (edit(first, operator="BETA"), "order 1"),
            (edit(first, entered_at=at(EVE, 15)), "order 1"),
            (remove(Order.objects.filter(number=2)), "order 2 is missing"),
            (edit(fills, price_micro_eur=1), "fill of order 3"),
            (remove(fills), "is missing"),
            (double(fills), "has no source"),
            (bump(trades, "quantity_kw", 0), "trade of B_SOUTH"),
            (bump(trades, "price_micro_eur", 0), "trade of B_SOUTH"),
            (edit(trades, first_period=61), "trade of B_SOUTH"),
            (double(trades), "has no source"),
            (bump(flows, "flow_kw", 0), "flow from NORD to CNOR"),
            (remove(flows), "flow from CNOR to CSUD"),
            (edit(entry, command=cheaper), "trade of A_GAS"),
            (edit(entry, command={"kind": "wake", "number": 9}), "event 2 can't be replayed"),
            (edit(entry, command={}), "event 2 can't be replayed"),
            (remove(entry), "event 2 is missing"),
            (remove(last), "order 1"),
            (remove(log), "has no source"),
        ],
    )


def test_the_command_audits_a_day_that_is_still_trading(traded):
    assert findings() is None
    Order.objects.filter(number=3).update(traded_kw=0)
    assert findings() == ["MI-XBID: order 3 is not as it should be"]


def test_imported_positions_need_no_log(market):
    market.positions({"B_GAS": -7}, session="MI-XBID")
    assert list(audit_day(DAY)) == []
