from datetime import date, timedelta

import pytest

from markets.auctions.models import OfferSheet
from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.services.submit import revoke_offers, submit_offers
from markets.common.actors import Role
from markets.common.faults import Forbidden
from markets.common.models import Notice
from markets.common.tables import Records
from markets.messaging.wording import in_words
from markets.registry.models import Operator
from markets.registry.services.operators import reinstate, suspend
from tests.market import DAY, EVE, STAFF, Market, accepted, at, codes, upload
from tests.markets.auctions.site.offering import offer, send, standing, table

SOUND = "A_GAS,sound,sell,15,9,1,50"


@pytest.mark.parametrize(
    ("lines", "code", "column"),
    [
        (["B_GAS,x,sell,15,1,1,50"], "no_title", "portfolio"),
        (["A_GAS,x,sell,15,1,1,"], "missing_value", "price"),
        (["A_GAS,x,sell,,1,1,50"], "missing_value", "minutes"),
        (["A_GAS,x,sell,15,1,,50"], "missing_value", "quantity_mw"),
        (["A_GAS,x,sell,45,1,1,50"], "bad_length", "minutes"),
        (["A_GAS,x,sell,60,25,1,50"], "no_such_period", "period"),
        (["A_GAS,x,sell,15,1,1,4000.01"], "price_out_of_range", "price"),
        (["A_GAS,x,sell,15,1,1,-500.01"], "price_out_of_range", "price"),
        (["A_GAS,,sell,15,1,1,50,1"], "missing_value", "offer"),
        (["A_GAS,x,sell,15,1,1,50,1", "A_GAS,x,sell,15,2,1,51,1"], "uneven_block", "price"),
        (["A_GAS,x,sell,15,1,1,50"] * 2, "duplicate", "offer"),
        (["A_GAS,,sell,15,1,1,50"] * 5, "too_many_offers", "period"),
        ([f"A_GAS,b{n},sell,15,1,1,50,1" for n in range(51)], "too_many_blocks", "offer"),
        (["A_GAS,x,sell,15,1,1,,,revoke"], "revocation_with_value", "quantity_mw"),
    ],
)
def test_one_invalid_offer_refuses_the_table_with_its_field_and_cause(market, lines, code, column):
    faults = send(market, SOUND, *lines).faults
    assert [(f.code, f.column, f.row) for f in faults] == [(code, column, len(lines) + 2)]
    assert not OfferSheet.objects.exists()


@pytest.mark.parametrize(
    ("rulebook", "line", "code"),
    [
        ("tide-consultation", "A_GAS,x,sell,15,1,1.25,50", "too_many_decimals"),
        ("tide-hourly", "A_GAS,x,sell,15,1,1,50", "bad_length"),
        ("hourly-2021", "A_GAS,x,sell,60,1,1,50,1", "no_blocks"),
    ],
)
def test_the_rulebook_decides_the_products(db, rulebook, line, code):
    assert codes(send(Market.small(at(EVE, 11), rulebook), line)) == [code]


def test_offers_are_taken_from_the_opening_until_the_gate(market):
    assert codes(send(market, SOUND, session="MI-A1")) == ["gate_not_open"]
    market.jump(at(EVE, 13))
    assert codes(send(market, SOUND)) == ["gate_closed"]
    assert codes(send(market, SOUND, session="MI-A3")) == ["not_covered"]
    assert codes(send(market, SOUND, session="MI9")) == ["unknown_code"]
    offer(market, "A_GAS,x,sell,,49,1,9999", session="MI-A3")


def test_a_viewer_cannot_offer(market):
    with pytest.raises(Forbidden):
        submit_offers(market.actor("ALFA", Role.VIEWER), table(SOUND), DAY)


@pytest.mark.both_databases
def test_a_code_replaces_its_own_offer_and_no_code_replaces_the_period(market):
    offer(market, "A_GAS,,sell,15,1,10,50", "A_GAS,,sell,15,1,20,60", "A_GAS,,sell,15,2,5,60")
    offer(market, "A_GAS,2,sell,15,1,25,60", "A_GAS,,sell,15,1,30,70,,add")
    assert standing(market) == [("1", 1, 10), ("2", 1, 25), ("3", 1, 30), ("1", 2, 5)]
    assert codes(send(market, *["A_GAS,,sell,15,1,1,1,,add"] * 2)) == ["too_many_offers"]
    offer(market, "A_GAS,,sell,15,1,7,50", "A_GAS,1,sell,15,2,0,")
    assert standing(market) == [("1", 1, 7)]
    assert OfferSheet.objects.count() == 3


def test_a_block_is_replaced_and_revoked_whole(market):
    offer(market, "A_GAS,b,sell,15,1,10,50,1", "A_GAS,b,sell,15,2,10,50,1", "A_GAS,s,sell,15,3,1,9")
    offer(market, "A_GAS,b,sell,15,2,4,50,0.5", "A_GAS,b,sell,15,3,6,50,0.5")
    accepted(revoke_offers(market.actor("ALFA"), DAY, "MGP", ["A_GAS"], period=3))
    assert standing(market) == [("b", 2, 4), ("b", 3, 6)]
    accepted(revoke_offers(market.actor("ALFA"), DAY, "MGP", ["A_GAS"], offer="b", period=3))
    assert standing(market) == []


def test_a_wide_table_offers_in_the_periods_that_it_fills(market):
    text = "portfolio;side;minutes;price;1;2;3\nA_GAS;vendita;60;50,5;1,5;;2\n"
    accepted(submit_offers(market.actor("ALFA"), upload(text), DAY))
    assert standing(market) == [("1", 1, 1.5), ("1", 3, 2)]


def test_an_ordinary_days_series_is_refused_for_a_day_of_25_hours(db):
    day = date(2026, 10, 25)
    market = Market.small(at(day - timedelta(days=1), 11))
    lines = [f"A_GAS,x,sell,60,{hour},1,50" for hour in range(1, 26)]
    assert codes(send(market, *lines[:24], day=day)) == ["wrong_period_count"]
    offer(market, *lines, day=day)


def test_taken_each_alone_a_fault_refuses_only_its_offer_or_block(market):
    sound = {"portfolio": "A_GAS", "side": "sell", "minutes": 15, "quantity_mw": "1", "price": "5"}
    block = {"offer": "b", "min_ratio": "1"}
    rows = [
        sound | {"period": 1},
        sound | block | {"period": 2, "quantity_mw": "2.44838"},
        sound | block | {"period": 3},
        *[sound | {"period": 4, "price": "5000"}] * 120,
    ]
    sent = submit_offers(market.actor("ALFA"), Records(rows), DAY, each_alone=True)
    assert (sent.status, sent.stored_count) == ("Partial", 1)
    assert [fault.row for fault in sent.faults] == list(range(2, 124))
    assert [fault.column for fault in sent.faults[:3]] == ["quantity_mw", "offer", "price"]
    assert standing(market) == [("1", 1, 1)]


def test_a_predefined_offer_stands_in_where_the_portfolio_has_no_other(market):
    offer(market, "A_GAS,p,sell,60,1,9,50,,,yes", "A_GAS,p,sell,60,25,9,50,,,yes", day=None)
    offer(market, SOUND)
    assert standing(market) == [("sound", 9, 1)]
    assert standing(market, day=DAY + timedelta(days=1)) == [("p", 1, 9)]


def test_nobody_else_sees_an_offer_staff_aside(market):
    offer(market, SOUND)
    assert standing(market, "BETA") == standing(market, "TERNA") == []
    assert len(offers_of(STAFF, DAY, "MGP")) == 1


def test_a_suspension_revokes_open_offers_and_disables_predefined_ones(market):
    offer(market, SOUND, "A_SUN,p,sell,60,1,9,50,,,yes")
    alfa = Operator.objects.get(code="ALFA")
    suspend(STAFF, alfa, "Unpaid")
    assert codes(send(market, SOUND)) == ["suspended"]
    reinstate(STAFF, alfa, "Paid")
    assert standing(market) == []
    assert len(predefined_offers_of(market.actor("ALFA"), disabled=True)) == 1
    assert "A_GAS" in in_words(Notice.objects.get(kind="auctions/lapsed")).body


def test_offers_lapse_when_their_portfolio_passes_to_a_delegate(market):
    day = DAY + timedelta(days=3)
    offer(market, SOUND, "A_SUN,kept,sell,15,1,1,50", day=day)
    market.delegate("A_GAS", first_day=day)
    assert standing(market, day=day) == [("kept", 1, 1)]
    assert codes(send(market, SOUND, day=day)) == ["no_title"]
    offer(market, SOUND, day=day, by="DELTA")
