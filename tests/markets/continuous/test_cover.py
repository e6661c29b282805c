from decimal import Decimal

import pytest

from markets.continuous.queries.own import booked_cover
from markets.continuous.services import orders
from markets.continuous.services.booking import book_cover
from markets.positions.cover import Allowance, Hold, Settlement, Unlimited
from markets.timetable.models import Run
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import Desk, refused


class Taxed(Unlimited):
    """22% on purchases and 10% on sales. It notes what it is told."""

    told = []

    def available(self, operators, day, as_of=None):
        return dict.fromkeys(operators, Allowance(Decimal(10**6), Decimal("0.22"), Decimal("0.1")))

    def hold(self, holds, at):
        self.told += holds

    def settle(self, day, session, settlements, at):
        self.told += settlements


@pytest.fixture
def desk(db, settings):
    Taxed.told.clear()
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {
        "cover": "tests.markets.continuous.test_cover.Taxed"
    }
    return Desk.open(booked_eur=122)


def in_use(desk, operator):
    return booked_cover(desk.actor(operator), DAY).in_use_eur


def test_orders_that_can_cost_money_must_fit_the_booking_with_vat(desk):
    assert refused(desk.order, "B_LOAD", "buy", 4, "100.01") == ["over_cover"]
    desk.order("B_LOAD", "buy", 4, 100)
    assert refused(desk.order, "B_GAS", "sell", "0.1", "-0.01", period=1) == ["over_cover"]
    desk.order("B_LOAD", "buy", 50, -5)
    desk.order("B_GAS", "sell", 300, 200)
    desk.order("A_GAS", "sell", 2, -30, period=1, minutes=60)
    assert (in_use(desk, "BETA"), in_use(desk, "ALFA")) == (122, 66)


def test_trade_keeps_the_cover_of_its_own_price_and_a_revoked_order_none(desk):
    desk.order("A_GAS", "sell", 2, 50)
    order = desk.order("B_LOAD", "buy", 4, 100)
    assert in_use(desk, "BETA") == Decimal("91.50")
    orders.revoke_order(desk.actor("BETA"), order)
    assert in_use(desk, "BETA") == Decimal("30.50")


def test_cover_is_booked_once_per_quarter_hour_and_what_is_in_use_stays(desk):
    desk.order("B_LOAD", "buy", 2, 100)
    assert refused(desk.book, "BETA", "60.99") == ["cover_in_use"]
    desk.book("BETA", 61)
    desk.wait(14)
    assert refused(desk.book, "BETA", 500) == ["too_soon"]
    desk.wait(1)
    desk.book("BETA", 500)
    assert Taxed.told[2:] == [Hold("BETA", DAY, "MI-XBID", amount) for amount in (61, 500)]


def test_the_one_booking_of_a_quarter_hour_counts_for_every_flow_day(desk):
    desk.book("BETA", 200)
    assert refused(book_cover, desk.actor("BETA"), EVE, Decimal(50)) == ["too_soon"]
    assert booked_cover(desk.actor("BETA"), EVE).next_booking_at == at(EVE, 16, 15)
    desk.wait(15)
    assert book_cover(desk.actor("BETA"), EVE, Decimal(50)).amount_eur == 50


def test_trades_are_settled_when_the_last_product_closes(desk):
    desk.order("A_GAS", "sell", "0.1", "50.01")
    desk.order("B_LOAD", "buy", 1, 60)
    Run.objects.exclude(job="xbid-settle").update(state="done")
    desk.advance(at(DAY, 22, 44))
    assert len(Taxed.told) == 2
    desk.advance(at(DAY, 22, 45))
    assert Taxed.told[2:] == [
        Settlement("ALFA", DAY, "MI-XBID", 0, Decimal("1.25025")),
        Settlement("BETA", DAY, "MI-XBID", Decimal("-1.25025"), 0),
    ]
    assert refused(desk.book, "BETA", 500) == ["gate_closed"]
