from contextlib import suppress

import pytest
from django.db import transaction

from markets.continuous.models import Event, Order
from markets.continuous.queries.log import Memory
from markets.continuous.services import orders, trading
from markets.positions.links import capacity_left
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.markets.continuous.desk import (
    B_LOAD,
    Desk,
    position_mw,
    refused,
    state,
    stored_trades,
    ticket,
)

SOUTHWARD = {("NORD", "CNOR"): 30, ("CNOR", "CSUD"): 4}


@pytest.mark.both_databases
def test_trade_enters_the_positions_and_uses_the_links_at_once(desk):
    desk.limits(SOUTHWARD)
    desk.order("A_GAS", "sell", 10, 50)
    bought = desk.order("B_SOUTH", "buy", 10, 60)
    assert (bought.traded_kw, bought.left_kw, bought.state) == (4000, 6000, "open")
    assert (position_mw("A_GAS"), position_mw("B_SOUTH")) == (-4, 4)
    left_kw = capacity_left(DAY)
    assert left_kw["NORD", "CNOR"][58:61].tolist() == [30_000, 26_000, 30_000]
    assert (left_kw["CNOR", "CSUD"][59], left_kw["CSUD", "CNOR"][59]) == (0, 4000)


def test_ternas_update_matches_crossed_books_at_the_older_price(desk):
    desk.limits(SOUTHWARD)
    desk.order("B_SOUTH", "buy", 10, 60)
    desk.order("A_GAS", "sell", 10, 50)
    desk.limits({("CNOR", "CSUD"): 9})
    assert stored_trades() == [(1, 2, 4000, 60_000_000), (1, 2, 5000, 60_000_000)]


def test_position_and_open_orders_must_fit_the_margins(desk):
    desk.positions({"A_GAS": -150}, periods=[58])
    desk.order("A_GAS", "sell", 30, 50, period=58)
    events = Event.objects.count()
    assert refused(desk.order, "A_GAS", "sell", "20.1", 50, period=15, minutes=60) == [
        "over_margin"
    ]
    assert refused(desk.order, "A_GAS", "buy", "150.1", 1, period=58) == ["over_margin"]
    assert (Event.objects.count(), Order.objects.count()) == (events, 1)
    assert desk.order("A_GAS", "sell", 20, 50, period=15, minutes=60).state == "open"
    assert desk.order("A_GAS", "buy", 150, 1, period=58).state == "open"


def test_what_was_sold_here_takes_margin_and_can_be_bought_back(desk):
    desk.order("A_SUN", "sell", 50, 50)
    desk.order("B_LOAD", "buy", 50, 50)
    assert refused(desk.order, "A_SUN", "sell", "0.1", 50) == ["over_margin"]
    assert desk.order("A_SUN", "buy", 50, 40).state == "open"


@pytest.mark.parametrize(
    ("terms", "options", "code"),
    [
        (("1.25", 50), {}, "bad_quantity"),
        ((0, 50), {}, "bad_quantity"),
        ((1, "50.001"), {}, "bad_price"),
        ((1, "-9999.01"), {}, "bad_price"),
        ((1, 50), {"period": 97}, "bad_period"),
        ((1, 50), {"minutes": 30}, "bad_length"),
        ((5, 50), {"peak_kw": 1000, "execution": "IOC"}, "bad_iceberg"),
        ((1, 50), {"valid_until": at(EVE, 15)}, "bad_instant"),
    ],
)
def test_invalid_order_is_refused(desk, terms, options, code):
    assert refused(desk.order, "A_GAS", "sell", *terms, **options) == [code]


def test_new_margins_and_new_units_count_from_the_next_order(desk):
    desk.order("A_SUN", "sell", 1, 50)
    accepted(desk.margins("unit,period,min_mw,max_mw\nA_SUN,60,0,2\n"))
    assert refused(desk.order, "A_SUN", "sell", "1.1", 50) == ["over_margin"]
    accepted(desk.register(B_LOAD.replace("B_SOUTH,BETA", "A_NEW,ALFA")))
    assert desk.order("A_NEW", "buy", 1, 40).state == "open"


def test_new_margins_and_imported_trades_count_for_the_next_order(desk):
    desk.order("A_SUN", "sell", 1, 50)
    accepted(desk.margins("unit,period,min_mw,max_mw\nA_SUN,60,0,10\n"))
    assert refused(desk.order, "A_SUN", "sell", "9.1", 50) == ["over_margin"]
    desk.positions({"A_SUN": -4}, periods=[60])
    assert refused(desk.order, "A_SUN", "sell", "5.1", 50) == ["over_margin"]
    assert desk.order("A_SUN", "sell", 5, 50).state == "open"


def test_only_the_holder_trades_a_portfolio(desk):
    asked = ticket("A_FLEX", "sell", 1, 50)
    assert refused(orders.enter_order, desk.actor("FLEX"), DAY, asked) == ["unknown_code"]


def test_fewer_mw_keeps_the_place_in_the_queue_and_more_loses_it(desk):
    first, second = desk.order("A_GAS", "sell", 5, 50), desk.order("A_SUN", "sell", 5, 50)
    orders.change_order(desk.actor("ALFA"), first, left_kw=4000)
    desk.order("B_LOAD", "buy", 1, 50)
    orders.change_order(desk.actor("ALFA"), first, left_kw=199_000)
    desk.order("B_LOAD", "buy", 1, 50)
    assert [trade[1] for trade in stored_trades()] == [first.number, second.number]
    assert refused(orders.change_order, desk.actor("ALFA"), first, 199_100) == ["over_margin"]
    stale = {"left_kw": 5000, "seen_kw": 5000}
    assert refused(orders.change_order, desk.actor("ALFA"), second, **stale) == ["order_changed"]


def test_hibernated_order_frees_its_margin_and_is_checked_on_waking(desk):
    alfa, asleep = desk.actor("ALFA"), desk.order("A_SUN", "sell", 50, 50)
    orders.hibernate_order(alfa, asleep)
    assert desk.order("B_LOAD", "buy", 5, 55).traded_kw == 0
    other = desk.order("A_SUN", "sell", 1, 70)
    assert refused(orders.wake_order, alfa, asleep) == ["over_margin"]
    orders.revoke_order(alfa, other)
    assert refused(orders.revoke_order, alfa, other) == ["order_ended"]
    orders.wake_order(alfa, asleep)
    assert stored_trades() == [(2, 1, 5000, 55_000_000)]


def test_basket_shares_one_margin_and_goes_in_part_or_whole_as_asked(desk):
    alfa, basket = desk.actor("ALFA"), [ticket("A_SUN", "sell", mw, 50) for mw in (30, 30, 20)]
    assert refused(orders.enter_basket, alfa, DAY, basket, "all-valid") == ["over_margin"]
    entered = orders.enter_basket(alfa, DAY, basket)
    assert [order.left_kw for order in entered.orders] == [30_000, 20_000]
    assert [fault.row for fault in entered.faults] == [2]


def test_linked_basket_trades_whole_or_not_at_all(desk):
    basket = [ticket("B_LOAD", "buy", 5, 50, period, execution="FOK") for period in (60, 61)]
    for period, expected in ((60, "dropped"), (61, "filled")):
        desk.order("A_GAS", "sell", 5, 50, period)
        entered = orders.enter_basket(desk.actor("BETA"), DAY, basket, "linked")
        assert [order.state for order in entered.orders] == [expected] * 2
    assert len(stored_trades()) == 2


def test_suspension_revokes_open_orders_and_refuses_new_ones(desk):
    own, other = desk.order("A_GAS", "sell", 5, 50), desk.order("B_GAS", "sell", 5, 50)
    suspend(STAFF, Operator.objects.get(code="ALFA"), "Unpaid")
    assert (state(own), state(other)) == (("revoked", "suspension"), ("open", ""))
    assert refused(desk.order, "A_GAS", "sell", 5, 50) == ["suspended"]


def test_change_of_title_revokes_the_former_holders_orders(desk):
    lost, kept = desk.order("A_SUN", "sell", 5, 50), desk.order("A_GAS", "sell", 5, 50)
    desk.delegate("A_SUN")
    assert (state(lost), state(kept)) == (("revoked", "title"), ("open", ""))


def test_day_whose_trades_were_imported_takes_no_orders(db):
    desk = Desk.open(booked_eur=0)
    assert refused(desk.order, "A_LOAD", "buy", 5, 50) == ["over_cover"]
    desk.positions({"A_GAS": -5}, session="MI-XBID")
    assert refused(desk.order, "A_GAS", "sell", 5, 50) == ["session_taken"]


@pytest.mark.both_databases
def test_rollback_discards_the_book_even_where_another_process_reuses_its_number(desk, monkeypatch):
    desk.order("A_GAS", "sell", 5, 70)
    with suppress(ZeroDivisionError), transaction.atomic():
        desk.order("A_GAS", "sell", 5, 10)
        raise ZeroDivisionError
    with monkeypatch.context() as other_process:
        other_process.setattr(trading, "_for_writers", Memory())
        desk.order("A_GAS", "sell", 5, 60)
    desk.order("B_LOAD", "buy", 10, 70)
    assert stored_trades() == [(3, 2, 5000, 60_000_000), (3, 1, 5000, 70_000_000)]
    assert sorted(Event.objects.values_list("sequence", flat=True)) == [1, 2, 3, 4]
