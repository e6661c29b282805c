"""A_GAS can sell 200 MW. With `Limited`, everyone has 1,220 € and pays 22% on purchases."""

import pytest

from markets.auctions.services.preview import try_offers
from markets.auctions.services.submit import revoke_offers
from markets.common.calendar import ONE_DAY
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import Limited, offer, send, standing, table

ONE_OFFER = "A_GAS,,sell,60,5,10,70"


@pytest.fixture
def market(db):
    return Market.small(at(EVE, 11, 30))


@pytest.fixture
def predefined(market):
    """Four on A_GAS for a day of 24 hours: three simple offers and a block."""
    simple = (f"A_GAS,,sell,60,{hour},20,50,,,yes" for hour in (1, 2, 3, 25))
    block = (f"A_GAS,night,sell,60,{hour},5,40,1,,yes" for hour in (1, 2))
    assert notes(offer(market, *simple, *block, "A_SUN,,sell,60,12,5,0,,,yes", day=None)) == {}


def notes(told):
    return {note.code: note.facts for note in told.notes}


def test_the_first_offer_of_a_day_says_which_predefined_ones_it_drops(market, predefined):
    dropped = {"predefined_dropped": {"day": "2026-03-10", "names": "A_GAS", "count": 4}}
    assert notes(try_offers(market.actor("ALFA"), table(ONE_OFFER), DAY, "MGP")) == dropped
    assert notes(offer(market, ONE_OFFER, "A_WIND,,sell,60,5,10,0")) == dropped
    assert standing(market) == [("1", 5, 10), ("1", 12, 5), ("1", 5, 10)]

    assert notes(offer(market, "A_GAS,,sell,60,6,10,70")) == {}
    assert "predefined_dropped" in notes(offer(market, ONE_OFFER, day=DAY + ONE_DAY))


def test_nothing_is_dropped_by_an_offer_of_0_mw_a_refused_one_or_one_on_mi(market, predefined):
    assert notes(offer(market, "A_GAS,,sell,60,5,0,70")) == {}
    partly = send(market, "A_GAS,,sell,60,5,10,99999", "A_WIND,,sell,60,5,1,0", each_alone=True)
    assert (partly.status, notes(partly)) == ("Partial", {})
    market.advance(at(EVE, 13))
    assert notes(offer(market, "A_GAS,,sell,15,5,10,70", session="MI-A1")) == {}


def test_revoking_the_last_offer_says_that_the_predefined_ones_are_back(market, predefined):
    offer(market, ONE_OFFER, "A_GAS,,sell,60,6,10,70")
    assert notes(offer(market, "A_GAS,,sell,60,6,0,70")) == {}
    assert notes(revoke_offers(market.actor("ALFA"), DAY, "MGP", ["A_GAS"])) == {
        "predefined_resumed": {"day": "2026-03-10", "names": "A_GAS", "count": 4}
    }


def test_a_block_of_0_mw_is_withdrawn_or_was_never_there(market):
    def block(*quantities):
        lines = (f"A_GAS,B,sell,60,{hour},{mw},50,1" for hour, mw in enumerate(quantities, 1))
        return notes(offer(market, *lines))

    assert block(0, 0) == {"block_empty": {"names": "B (A_GAS)"}}
    assert block(10, 0) == {}
    assert block(0, 0) == {"block_withdrawn": {"names": "B (A_GAS)"}}
    assert standing(market) == []


def test_an_offer_over_the_margin_is_stored_with_a_note(market):
    assert notes(offer(market, "A_GAS,,sell,60,3,200,50")) == {}
    sent = offer(market, "A_GAS,,sell,60,4,150,50", "A_GAS,,sell,60,4,50.01,60")
    assert [note.cause() for note in sent.notes] == [
        "Offers that MGP of 2026-03-10 will reject as over the margin, as things stand: 1. One on "
        "A_GAS needs 50.010 MW at 03:00, where 50.000 MW are left."
    ]
    assert notes(offer(market, "A_SUN,,sell,60,4,1,50")) == {}


def test_predefined_offers_are_checked_for_the_next_day_ahead_session(market):
    facts = notes(offer(market, "A_GAS,,sell,60,1,201,50,,,yes", day=None))["over_margin"]
    assert (facts["day"], facts["needed"], facts["left"]) == ("2026-03-10", "201.000", "200.000")


def test_an_offer_that_takes_the_cover_of_another_portfolios_says_so(market, settings):
    """10 MWh at 100 take all the cover. The sale at -10 needs 11 € with its 10%, and comes last."""
    cover = f"{Limited.__module__}.Limited"
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"cover": cover}
    assert notes(offer(market, "A_SUN,,sell,60,1,1,-10")) == {}
    facts = {"session": "MGP", "day": "2026-03-10", "count": 1, "portfolio": "A_SUN"}
    assert notes(offer(market, "A_LOAD,,buy,15,1,40,100")) == {
        "over_cover": facts | {"needed": "11.00", "left": "0.00"}
    }
