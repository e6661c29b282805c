"""Terna's 2011 rules, Mercato Infragiornaliero: what is left of the links, before each session."""

import csv

from django.urls import reverse
from msgspec.structs import replace

from markets.auctions.queries.capacity import link_capacities
from markets.auctions.queries.sessions import Auction
from markets.common.quantities import EMPTY
from markets.timetable.rules.gates import GateKind, gates_of
from markets.timetable.rules.rulebooks import TIDE
from tests.api import Api
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import close_day_ahead, offer, split_market


def first_quarter(market, session, source, sink):
    query = {"day": DAY, "session": session, "from_zone": source, "to_zone": sink}
    (row,) = Api.of(market, "DELTA").rows("link-capacities/", **query)
    return [row[name][0] for name in ("limit_mw", "flow_mw", "left_mw")]


def test_each_session_shows_what_the_earlier_ones_left_and_keeps_it_from_its_gate(market, client):
    split_market(market)
    close_day_ahead(market)
    assert first_quarter(market, "MGP", "SUD", "CSUD") == ["30.000", "0.000", "30.000"]
    assert first_quarter(market, "MI-A1", "SUD", "CSUD") == ["30.000", "30.000", "0.000"]
    assert first_quarter(market, "MI-A1", "CSUD", "SUD") == ["0.000", "-30.000", "30.000"]

    # 10 MW go back south in MI-A1, and then Terna cuts the limit below the remaining flow.
    market.advance(at(EVE, 14))
    offer(market, "A_FLEX,back,buy,15,1,10,200", session="MI-A1")
    offer(market, "B_GAS,more,sell,15,1,10,100", by="BETA", session="MI-A1")
    market.advance(at(EVE, 15, 1))
    assert first_quarter(market, "MI-A2", "SUD", "CSUD") == ["30.000", "20.000", "10.000"]
    market.limits({("SUD", "CSUD"): 5})
    assert first_quarter(market, "MI-A2", "SUD", "CSUD") == ["5.000", "20.000", "0.000"]
    assert first_quarter(market, "MI-A1", "SUD", "CSUD") == ["30.000", "30.000", "0.000"]

    client.force_login(market.user("DELTA"))
    page = reverse("auctions:capacity", args=[DAY, "MI-A2"])
    assert "Until the gate" in client.get(page).text
    lines = csv.DictReader(client.get(page, {"download": "csv"}).getvalue().decode().splitlines())
    line = next(row for row in lines if row["from_zone"] == "SUD")
    assert [line[name] for name in ("period", "flow_mw", "left_mw")] == ["1", "20.000", "0.000"]


def test_mi3_is_told_of_12_hours_and_mi4_of_8(db):
    timetable = replace(TIDE, timetable="terna-2011")
    Market.small()
    hours = {
        gate.name: (link_capacities(Auction(gate, timetable))[0].left_kw != EMPTY).sum() / 4
        for gate in gates_of(DAY, timetable)
        if gate.kind == GateKind.INTRADAY
    }
    assert hours == {"MI1": 24, "MI2": 24, "MI3": 12, "MI4": 8}
