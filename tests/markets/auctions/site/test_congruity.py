import random
from decimal import Decimal

import pytest

from markets.auctions.queries.offers import offer_tally, offers_of
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules.outcomes import Verdict
from markets.auctions.services.cet import CetOffer, enter_cet_offers
from markets.auctions.services.preview import preview_offers
from markets.auctions.wording import explain
from markets.common import clock
from tests.market import DAY, EVE, at
from tests.markets.auctions.site.offering import by_code, offer, standing, table


def checked(market, session="MGP"):
    return by_code(offers_of(market.actor("ALFA"), DAY, session))


def refused(market, session="MGP"):
    return {code: row.verdict for code, row in checked(market, session).items() if row.verdict}


def test_the_consultations_example_of_margins(market):
    """3.2.3: of a margin of 100 MW, 30, 20 and 40 pass, and 50 for the whole hour doesn't."""
    lines = ["4,sell,60,12,50,1", "3,sell,30,23,40,2", "2,sell,15,46,20,3", "1,sell,15,45,30,4"]
    offer(market, *(f"A_FLEX,{line}" for line in lines))
    assert refused(market) == {"4": Verdict.OVER_MARGIN}
    assert explain(checked(market)["4"], DAY) == (
        "Over the margin: it needs 50.000 MW at 11:00, where 30.000 MW are left."
    )


def test_a_rejected_offer_uses_no_margin_and_blocks_come_last(market):
    offer(
        market,
        *("A_FLEX,b,sell,15,1,1,0,1", "A_FLEX,b,sell,15,2,1,0,1"),
        *("A_FLEX,a,sell,15,1,60,10", "A_FLEX,x,sell,15,1,41,20", "A_FLEX,c,sell,15,1,40,30"),
    )
    assert set(refused(market)) == {"x", "b"}


def test_cet_offers_take_the_margin_first_and_use_no_cover(market, limited_cover):
    offer(market, "A_LOAD,own,buy,60,1,2,3000")
    cet = CetOffer("cet", "BETA", "A_LOAD", "buy", 60, [1], [99_000], 100_00, None, clock.now())
    enter_cet_offers(DAY, [cet], clock.now())
    assert [row.verdict for row in offers_of(market.actor("BETA"), DAY, "MGP")] == [0]
    assert refused(market) == {"own": Verdict.OVER_MARGIN}


def test_the_desk_counts_a_cet_block_apart_from_another_of_its_code(market):
    offer(market, "A_FLEX,b,sell,60,1,1,0,1", "A_FLEX,b,sell,60,2,1,0,1")
    cet = CetOffer("b", "ALFA", "A_FLEX", "sell", 60, [3, 4], [1, 1], 0, Decimal(1), clock.now())
    enter_cet_offers(DAY, [cet], clock.now())
    assert offer_tally(market.actor("ALFA"), auction_on(DAY, "MGP")) == (2, 0)


def test_margins_count_the_position_from_earlier_markets(market):
    market.positions({"A_FLEX": -70}, periods=[1, 2])
    market.jump(at(EVE, 13))
    lines = ["s,sell,15,1,30,1", "S,sell,15,2,30.001,1", "b,buy,15,1,70,1", "B,buy,15,2,70.001,1"]
    offer(market, *(f"A_FLEX,{line}" for line in lines), session="MI-A1")
    assert set(refused(market, "MI-A1")) == {"S", "B"}


@pytest.mark.parametrize(
    ("lines", "over"),
    [
        # 10 MWh at 100 € with 22% is just the 1,220 € of cover.
        (["A_LOAD,a,buy,60,1,10,100"], set()),
        (["A_LOAD,a,buy,60,1,10.001,100"], {"a"}),
        (["A_LOAD,a,buy,60,1,90,-5", "A_GAS,b,sell,60,1,200,4000"], set()),
        (["A_GAS,a,sell,60,1,11,-100", "A_GAS,b,sell,60,2,1,-10"], {"b"}),
        # Without a price, it is worth the conventional 400 €.
        (["A_LOAD,a,buy,15,1,10,", "A_LOAD,b,buy,15,2,0.001,1"], {"b"}),
        (["A_LOAD,a,buy,60,1,5,200", "A_LOAD,b,buy,15,1,1,1", "A_LOAD,c,buy,60,2,5,100"], {"a"}),
    ],
)
def test_offers_use_the_cover_by_length_and_then_merit(market, limited_cover, lines, over):
    offer(market, *lines)
    assert refused(market) == dict.fromkeys(over, Verdict.OVER_COVER)


def test_a_preview_tells_the_figures_and_stores_nothing(market, limited_cover):
    (row,) = preview_offers(market.actor("ALFA"), table("A_LOAD,a,buy,60,1,20,100"), DAY, "MGP")
    assert explain(row, DAY) == (
        "Over the cover: it needs 2,440.00 € with VAT, and 1,220.00 € are left."
    )
    assert standing(market) == []


def test_random_offers_are_checked_as_if_taken_one_by_one(market):
    draw = random.Random(3)
    offers = [
        (minutes, draw.randrange(10**5), period, draw.randrange(1, 40))
        for minutes in (15, 30, 60)
        for period in range(1, 360 // minutes)
        for _ in range(draw.randrange(5))
    ]
    offer(market, *(f"A_FLEX,{p},sell,{m},{t},{mw},{p / 100}" for m, p, t, mw in offers))
    left_mw, over = [100] * 96, set()
    for minutes, cents, period, mw in sorted(offers):
        quarters = range((period - 1) * minutes // 15, period * minutes // 15)
        if any(left_mw[quarter] < mw for quarter in quarters):
            over.add(str(cents))
        else:
            for quarter in quarters:
                left_mw[quarter] -= mw
    assert over
    assert set(refused(market)) == over
