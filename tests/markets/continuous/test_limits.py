"""The work of one request is bounded, since all the others wait for it."""

import pytest

from markets.common.faults import Refused
from markets.continuous.models import Event, Fill, Order
from markets.continuous.rules.commands import Enter
from markets.continuous.rules.orders import Execution, OrderSide, Terms
from markets.continuous.services import orders
from markets.continuous.services.audit import audit_day
from markets.continuous.services.trading import trading
from tests.market import DAY
from tests.markets.continuous.desk import position_mw, refused, state, ticket


def icebergs(desk, periods):
    """Each has 500 slices."""
    return [desk.order("B_GAS", "sell", 50, 10, period, peak_kw=100) for period in periods]


def test_an_iceberg_has_500_slices_at_most(desk):
    with pytest.raises(Refused) as refusal:
        desk.order("B_GAS", "sell", 300, 50, peak_kw=100)
    (fault,) = refusal.value.faults
    assert (fault.code, fault.column) == ("too_many_slices", "peak_mw")
    assert "for 300.000 MW, a slice must be 0.600 MW or more" in fault.describe()
    assert desk.order("B_GAS", "sell", 300, 50, peak_kw=600).state == "open"


def test_an_iceberg_cannot_be_raised_beyond_its_slices(desk):
    (iceberg,) = icebergs(desk, [60])
    assert refused(orders.change_order, desk.actor("BETA"), iceberg, 50_100) == ["too_many_slices"]


@pytest.mark.both_databases
def test_a_basket_makes_2000_trades_and_one_more_refuses_it_whole(desk):
    icebergs(desk, range(60, 65))
    basket = [ticket("A_LOAD", "buy", 50, 10, period) for period in range(60, 64)]
    one_more, events = ticket("A_LOAD", "buy", "0.1", 10, 64), Event.objects.count()

    codes = refused(orders.enter_basket, desk.actor("ALFA"), DAY, [*basket, one_more])
    assert codes == ["too_many_trades"]
    assert (Event.objects.count(), Order.objects.count(), Fill.objects.count()) == (events, 5, 0)

    entered = orders.enter_basket(desk.actor("ALFA"), DAY, basket)
    assert [order.state for order in entered.orders] == ["filled"] * 4
    assert (Fill.objects.count(), position_mw("A_LOAD", 63)) == (2 * 2000, 50)
    assert list(audit_day(DAY)) == []


def test_what_fok_orders_try_in_vain_counts(desk):
    icebergs(desk, range(60, 65))
    basket = [ticket("A_LOAD", "buy", 51, 10, period, execution="FOK") for period in range(60, 65)]
    assert refused(orders.enter_basket, desk.actor("ALFA"), DAY, basket) == ["too_many_trades"]


def test_an_older_log_replays_beyond_the_limits_and_its_iceberg_can_be_reduced(desk):
    beta, alfa = ("BETA", "B_GAS"), ("ALFA", "A_LOAD")
    iceberg = Terms(1, "NORD", OrderSide.SELL, 15, 60, 300_000, 10**7, Execution.NON, 100, *beta)
    bid = Terms(2, "NORD", OrderSide.BUY, 15, 60, 200_100, 10**7, Execution.NON, None, *alfa)
    with trading(DAY) as trading_day:
        trading_day.apply(Enter([iceberg, bid]))
    assert Fill.objects.count() == 2 * 2001
    assert list(audit_day(DAY)) == []
    standing = Order.objects.get(number=1)
    assert orders.change_order(desk.actor("BETA"), standing, 90_000).left_kw == 90_000


def test_changing_and_waking_are_bounded_too(desk, monkeypatch):
    monkeypatch.setattr(orders, "MOST_TRADES", 9)
    icebergs(desk, [60])
    alfa, bid = desk.actor("ALFA"), desk.order("A_LOAD", "buy", 1, 9)
    assert refused(orders.change_order, alfa, bid, None, 10**7) == ["too_many_trades"]
    orders.hibernate_order(alfa, bid)
    orders.change_order(alfa, bid, None, 10**7)
    assert refused(orders.wake_order, alfa, bid) == ["too_many_trades"]
    assert (state(bid), Fill.objects.count()) == (("hibernated", ""), 0)
