"""Batteries, commercial portfolios, and the units that offer on MSD alone."""

import pytest
from django.urls import reverse
from msgspec.structs import replace

from guarantees.accounts.rules.accounts import Account, account_for
from markets.common.faults import Refused
from markets.common.vocabulary import Technology, TradeSide
from markets.registry.queries.fleet import all_units
from markets.registry.services.aggregation import switch_aggregation
from markets.timetable.rules.rulebooks import TIDE
from tests.api import Api
from tests.market import DAY, EVE, STAFF, accepted, at, codes
from tests.markets.auctions.site.offering import send
from tests.markets.balancing.site.building import Balancing, offer_text
from tests.settlement.imbalance.metering import lines, prices

HEADER = "unit,brp,bsp,zone,type,technology,min_mw,max_mw,portfolio_kind,portfolio\n"
AGGREGATE = "F_POOL,BETA,FLEX,SUD,UVAZ,other,0,30,,"


def test_a_battery_sells_on_the_injection_account_and_storage_on_its_own():
    """DTF 22 MPE, note 8. Its purchases are case c of DTF 04 PCE, 4, like a pump's."""
    accounts = [
        account_for("injection", technology, side)
        for technology in ("battery", "storage")
        for side in (TradeSide.SELL, TradeSide.BUY)
    ]
    assert accounts == [Account.INJECTION, Account.WITHDRAWAL, Account.STORAGE, Account.STORAGE]


def test_a_rulebook_without_a_priority_for_batteries_gives_them_that_of_storage():
    earlier = replace(TIDE, dispatch_priority={Technology.STORAGE: 7})
    own = replace(TIDE, dispatch_priority={Technology.STORAGE: 7, Technology.BATTERY: 2})
    assert (earlier.priority_of("battery"), own.priority_of("battery")) == (7, 2)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("NEW,ALFA,,NORD,UAS,battery,-5,5,commercial,", "not_commercial"),
        ("NEW,ALFA,FLEX,NORD,UVAN,other,0,5,,PZ", "portfolio_not_allowed"),
    ],
)
def test_what_contradicts_a_units_type_is_refused(market, row, code):
    assert codes(market.register(HEADER + row)) == [code]


def test_a_commercial_portfolio_stands_alone_and_follows_its_position(market):
    """DTF 22 MPE, step 2, adds up physical portfolios: its sale of 20 leaves A_GAS at 10."""
    accepted(market.register(HEADER + "A_SHIFT,ALFA,,NORD,UVZ,storage,-20,20,commerciale,"))
    switch_aggregation(STAFF, "UVZ", DAY, True)
    market.positions({"A_SHIFT": -20, "A_GAS": -10})
    assert codes(market.nominate("ALFA", {"A_SHIFT": 5})) == ["nominated_by_gme"]
    accepted(market.nominate("ALFA", {"A_GAS": 30}))
    api = Api.of(market, "ALFA")
    kinds = {row["portfolio"]: row["portfolio_kind"] for row in api.rows("portfolios/", day=DAY)}
    assert (kinds["A_SHIFT"], kinds["A_GAS"]) == ("commercial", "physical")
    physical = "A_SHIFT,ALFA,,NORD,UVZ,storage,-20,20,physical,"
    assert codes(market.register(HEADER + physical)) == ["day_begun"]

    market.advance(at(EVE, 17, 1))
    finals = {r["unit"]: r["final_mw"][0] for r in api.rows("rectified-nominations/", day=DAY)}
    assert (finals["A_SHIFT"], finals["A_GAS"]) == ("20.000", "10.000")


def test_a_uvaz_is_registered_but_has_no_portfolio_offer_or_nomination(market, client):
    accepted(market.register(HEADER + AGGREGATE))
    (row,) = Api.of(market, "FLEX").rows("units/", day=DAY, type="UVAZ")
    assert (row["unit"], row["bsp"], row["portfolio"]) == ("F_POOL", "FLEX", "")
    assert Api.of(market, "ALFA").rows("units/", day=DAY, type="UVAZ") == []
    assert "F_POOL" not in [unit.code for unit in all_units(DAY)]
    assert codes(market.nominate("FLEX", {"F_POOL": 5})) == ["no_title"]
    assert send(market, "F_POOL,a,sell,15,1,5,10", by="BETA", session="MI-A1").status == "Reject"
    with pytest.raises(Refused):
        switch_aggregation(STAFF, "UVAZ", DAY, True)
    client.force_login(market.user("FLEX"))
    assert "F_POOL" in client.get(reverse("registry:units", args=[DAY])).text


def test_a_uvaz_sells_on_msd_from_zero_and_its_brp_owes_that_energy(market):
    accepted(market.register(HEADER + AGGREGATE))
    day = Balancing(market).ready()
    accepted(day.technical("F_POOL,,0,30,5,5,0,"))
    unused = dict.fromkeys(("AS_sell", "AS_buy", "RS_sell", "RS_buy", "AC_sell"))
    accepted(day.offer(offer_text(unit="F_POOL", **unused)))
    accepted(day.needs("MSD,SUD,3,8,,"))
    day.advance(at(EVE, 21))
    # 8 MW for an hour, on the first step at 100. Its members' meters are their own units'.
    accepted(prices("\n".join(f"SUD,{quarter},50" for quarter in range(9, 13))))
    assert lines() == [("BETA", "F_POOL", "buy", -8_000_000, -400_00)]
