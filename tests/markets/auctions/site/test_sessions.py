from decimal import Decimal

import pytest

from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import curves_of, published, result_of, statement_of
from markets.auctions.services.cet import CetOffer, accepted_cet_kw, enter_cet_offers
from markets.auctions.wording import explain
from markets.common import clock
from markets.common.models import Notice
from markets.common.quantities import EMPTY
from markets.messaging.wording import in_words
from markets.positions.links import capacity_left
from markets.positions.models import Session, Trade
from markets.positions.prices import prices_of
from markets.timetable.models import Run
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import (
    Limited,
    close_day_ahead,
    offer,
    outcomes,
    position_mw,
    price,
    split_market,
)


@pytest.mark.both_databases
def test_the_gate_turns_offers_into_prices_positions_and_flows(market):
    split_market(market)
    close_day_ahead(market)
    assert [price(zone) for zone in ("NORD", "SUD", "PUN")] == [104.5, 20, 104.5]
    assert [position_mw(code, 4) for code in ("A_LOAD", "A_FLEX", "B_GAS")] == [80, -30, -50]
    assert capacity_left(DAY)["SUD", "CSUD"][3:5].tolist() == [0, 30_000]
    figures = published(result_of(DAY, "MGP"))
    assert (figures.bought_kw["NORD"][0], figures.sold_kw["NORD"][0]) == (80_000, 50_000)
    assert figures.unsupported["SICI"][0]
    assert figures.welfare_cents == (80 * 4000 - 30 * 20 - 50 * 104.5) * 100

    told = in_words(Notice.objects.get(kind="auctions/results", operator="BETA")).body
    assert "sold 50.000 MWh and bought 0.000 MWh" in told
    assert "1 of 2" in told


def test_each_offers_result_says_why(market):
    offer(
        market, "A_LOAD,load,buy,15,1,80,", "A_LOAD,low,buy,15,1,5,90", "A_SUN,big,sell,15,1,51,0"
    )
    sales = ["gas,sell,15,1,100,104.5", "dear,sell,15,1,50,120", "block,sell,15,1,90,100,1"]
    offer(market, *(f"B_GAS,{line}" for line in sales), by="BETA")
    close_day_ahead(market)
    said = {code: explain(row, DAY) for code, row in outcomes().items()}
    assert said["dear"] == "Rejected: you asked 120.00, and NORD cleared at 104.50."
    assert said["low"] == "Rejected: you bid 90.00, and NORD cleared at 104.50."
    assert said["load"] == "Accepted: you offered at any price, and NORD cleared at 104.50."
    assert "room for 80.000 of your 100.000 MW" in said["gas"]
    assert said["block"].startswith("Paradoxically rejected: you asked 100.00")
    assert said["big"].startswith("Over the margin")


def test_an_intraday_auction_gets_what_the_day_ahead_left_of_the_links(market):
    split_market(market)
    close_day_ahead(market)
    market.limits({("SUD", "CSUD"): 35})
    market.advance(at(EVE, 13))
    offer(market, "A_LOAD,more,buy,15,1,20,300", "A_FLEX,cheap,sell,15,1,70,20", session="MI-A1")
    market.advance(at(EVE, 15, 1))
    assert (position_mw("A_LOAD"), position_mw("A_FLEX")) == (85, -35)
    assert (price("NORD", "MI-A1"), price("SUD", "MI-A1")) == (300, 20)
    assert "PUN" not in prices_of(DAY, "MI-A1")


def test_the_last_intraday_auction_prices_only_the_afternoon(db):
    market = Market.small(at(DAY, 9, 55))
    offer(market, "A_LOAD,l,buy,15,49,20,300", "A_GAS,g,sell,15,49,70,20", session="MI-A3")
    market.advance(at(DAY, 10, 1))
    assert prices_of(DAY, "MI-A3")["NORD"][47:49].tolist() == [EMPTY, 20 * 10**6]


def test_the_statement_compensates_buyers_for_the_distance_to_the_pun_index(market):
    header = "unit,brp,zone,type,side,technology,min_mw,max_mw"
    market.register(f"{header}\nB_LOAD,BETA,SUD,UVZ,withdrawal,consumption,-100,0\n")
    split_market(market)
    offer(market, "B_LOAD,south,buy,60,1,20,", by="BETA")
    close_day_ahead(market)
    # The index is (80 * 104.5 + 20 * 20) / 100 = 87.6.
    lines = {line.portfolio: line[-3:] for line in statement_of(market.actor("BETA"), DAY)}
    assert lines == {"B_GAS": (50, 5225, 0), "B_LOAD": (20, -400, -1352)}
    assert statement_of(market.actor("ALFA"), DAY)[1][-3:] == (80, -8360, 1352)


def test_the_cover_is_settled_at_the_value_of_the_trades(market, limited_cover):
    offer(market, "A_LOAD,load,buy,15,1,1,200")
    offer(market, "B_GAS,gas,sell,15,1,5,100.01", by="BETA")
    close_day_ahead(market)
    assert Limited.settled == {"ALFA": (Decimal("-25.0025"), 0), "BETA": (0, Decimal("25.0025"))}


def test_an_accepted_cet_offer_is_a_position_without_a_price(market):
    split_market(market)
    cet = CetOffer("c1", "ALFA", "A_GAS", "sell", 60, [1], [12_000], None, None, clock.now())
    enter_cet_offers(DAY, [cet], clock.now())
    close_day_ahead(market)
    assert accepted_cet_kw(DAY)["ALFA", "c1"][:5].tolist() == [12_000] * 4 + [0]
    trade = Trade.objects.get(portfolio="A_GAS")
    assert (trade.origin, trade.price_micro_eur, position_mw("A_GAS", 3)) == ("cet", None, -12)


def test_curves_add_up_the_offers_in_merit_order(market):
    split_market(market)
    close_day_ahead(market)
    curves = curves_of(result_of(DAY, "MGP"), quarter=4, zone="NORD")
    assert curves.supply == [(104_500_000, 200_000), (120_000_000, 250_000)]
    assert curves.demand == [(4_000_000_000, 80_000)]


def test_a_session_without_offers_publishes_nothing(market):
    close_day_ahead(market)
    assert not Session.objects.exists()


def test_an_imported_session_is_left_alone(market):
    split_market(market)
    market.positions({"B_GAS": -7})
    close_day_ahead(market)
    assert Run.objects.get(day=DAY, job="day-ahead-auction").state == "done"
    assert (position_mw("B_GAS"), AuctionResult.objects.count()) == (-7, 0)


def test_where_no_offer_is_congruous_there_are_reasons_but_no_prices(market):
    offer(market, "A_SUN,big,sell,15,1,51,0")
    close_day_ahead(market)
    assert (outcomes()["big"].status, prices_of(DAY)) == ("incongruous", {})
