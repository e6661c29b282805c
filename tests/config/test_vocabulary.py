"""The API has one word for each thing. The words that it had before still work."""

from datetime import timedelta

import pytest

from markets.balancing.models import Offers
from tests.api import ROOT, Api, refusal, schema
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.auctions.site.offering import offer, send
from tests.markets.balancing.site.building import Balancing
from tests.processes import ROOT as REPOSITORY

# From each word that is not the API's to those that must stand beside it, of which one will do.
FORMER = {
    **dict.fromkeys(("from_day", "from", "first", "start_day", "date_from"), ("first_day",)),
    **dict.fromkeys(("to_day", "until", "last", "end_day", "date_to"), ("last_day",)),
    **dict.fromkeys(("flowdate", "date", "flow_day"), ("day",)),
    **dict.fromkeys(("due_eur", "left_eur", "owed_eur"), ("balance_eur",)),
    **dict.fromkeys(("purpose", "direction"), ("side",)),
    "monday": ("week",),
    "since": ("changed_from",),
    "price_eur": ("price",),
    "code": ("unit", "portfolio", "operator", "zone"),
}
# Their `code` is a fault's.
WITH_A_FAULTS_CODE = {"Fault", "Problem"}


def vocabularies():
    """The names of each query string and each object, with their schemas."""
    for path, operations in schema()["paths"].items():
        for method, operation in operations.items():
            query = [each for each in operation.get("parameters", []) if each["in"] == "query"]
            yield f"{method} {path}", {each["name"]: each["schema"] | each for each in query}
    for name, each in schema()["components"]["schemas"].items():
        fields = each.get("properties", {})
        if name not in WITH_A_FAULTS_CODE:
            yield name, {n: field.get("anyOf", [field])[-1] for n, field in fields.items()}


def test_every_former_word_is_deprecated_and_has_the_present_one_beside_it(db):
    wrong = [
        f"{place}: {name}"
        for place, fields in vocabularies()
        for name in fields.keys() & FORMER.keys()
        if not (fields[name].get("deprecated") and fields.keys() & FORMER[name])
    ]
    assert wrong == []


def test_the_manual_lists_every_deprecated_word(db):
    table = (REPOSITORY / "docs/api.md").read_text().partition("## Deprecated names")[2]
    words = {n for _, fields in vocabularies() for n, f in fields.items() if f.get("deprecated")}
    assert len(words) >= 10
    assert {word for word in words if f"`{word}`" not in table} == set()


def test_a_side_of_a_trade_is_buy_or_sell(db):
    for place, fields in vocabularies():
        side = fields.get("side", {})
        values = set(side.get("items", side).get("enum", ()))
        if values & {"sale", "purchase", "bid", "ask", "BID", "OFF", "buy", "sell"}:
            assert {"buy", "sell"} <= values, place


def test_every_filter_of_a_list_takes_several_values(db):
    single = [
        f"{place}: {name}"
        for place, fields in vocabularies()
        if "cursor" in fields
        for name, field in fields.items()
        if field["type"] != "array" and name not in ("by", "cursor")
        # Days, instants and decimals have a format or a pattern.
        if (field["type"] == "string" and not field.keys() & {"format", "pattern"})
        or name in ("period", "minutes")
    ]
    # Each of these reckons for one.
    assert sorted(single) == [
        f"get {ROOT}exposure-lines/: share",
        f"get {ROOT}handover/sent/: operator",
        f"get {ROOT}rectified-energy/: brp",
    ]


def test_filters_take_several_codes_in_any_case(market):
    api = Api.of(market, "ALFA")
    for query in ({"unit": "a_gas,A_Sun"}, {"unit": ["A_GAS", "a_sun"]}, {"code": "a_sun, a_gas"}):
        rows = api.rows("units/", day=DAY, **query)
        assert [(row["unit"], row["code"]) for row in rows] == [("A_GAS",) * 2, ("A_SUN",) * 2]
    assert len(api.rows("units/", day=DAY, type="unap,uvz", zone="nord")) == 3
    assert [row["operator"] for row in api.rows("operators/", operator="beta,flex")] == [
        "BETA",
        "FLEX",
    ]
    assert refusal(api.get("units/", type="UAS,steam")) == (400, "unknown_keyword", "type")


def test_staff_read_several_brps_in_any_case(market):
    accepted(market.nominate("ALFA", {"A_GAS": 1}))
    accepted(market.nominate("BETA", {"B_GAS": 1}))
    rows = Api.of(market, None).rows("nominations/", day=DAY, brp="alfa,Beta")
    assert [row["unit"] for row in rows] == ["A_GAS", "B_GAS"]


def test_two_spellings_must_agree(market):
    api = Api.of(market, "ALFA")
    assert len(api.rows("units/", day=DAY, unit="A_GAS", code="a_gas")) == 1
    assert refusal(api.get("units/", unit="A_GAS", code="A_SUN")) == (
        400,
        "conflicting_values",
        "code",
    )
    days = {"first_day": DAY, "from_day": EVE}
    assert refusal(api.get("pce-transactions/", **days)) == (400, "conflicting_values", "from_day")


def test_a_balancing_offer_names_its_side_by_either_word(market):
    accepted(Balancing(market).ready().offer())
    api = Api.of(market, "FLEX")
    rows = api.rows("balancing-offers/", day=DAY)
    present = [{n: v for n, v in row.items() if n != "purpose"} for row in rows]
    assert api.post("balancing-offers/", {"rows": present}, day=DAY).json()["status"] == "Accept"
    assert api.rows("balancing-offers/", day=DAY) == rows

    stored = Offers.objects.count()
    rows[1]["side"] = "buy" if rows[1]["side"] == "sell" else "sell"
    answer = api.post("balancing-offers/", {"rows": rows}, day=DAY)
    assert refusal(answer) == (422, "conflicting_values", "purpose")
    assert (answer.json()["row"], Offers.objects.count()) == (2, stored)


@pytest.mark.parametrize(("present", "former"), [("sell", "sale"), ("buy", "purchase")])
def test_the_outlook_is_the_same_in_both_vocabularies(db, present, former):
    api = Api.of(Desk().market, "ALFA")
    asked = {"share": "pce", "day": DAY, "energy_mwh": "10"}
    answer = api.get("capacity-outlook/", side=present, price="5", **asked)
    assert answer.status_code == 200
    assert answer.json() == api.get("capacity-outlook/", side=former, price_eur="5", **asked).json()


def test_rectified_nominations_filter_by_period(market):
    market.positions({"A_SUN": -10}, periods=(1, 2))
    accepted(market.nominate("ALFA", {"A_SUN": 10}, periods=(1,)))
    accepted(market.nominate("ALFA", {"A_SUN": 12}, periods=(2,)))
    market.advance(at(EVE, 23, 30))
    api, asked = Api.of(market, "ALFA"), {"day": DAY, "changed": True}
    assert api.rows("rectified-nominations/", period=1, **asked) == []
    (row,) = api.rows("rectified-nominations/", period="2,100", **asked)
    assert row["final_mw"] == [None, "10.000", *[None] * 94]
    assert [change["period"] for change in row["changes"]] == [2]


def test_offers_filter_by_congruity_and_by_several_sessions(db):
    market = Market.small(at(EVE, 11))
    offer(market, "A_GAS,fits,sell,60,1,10,50")
    send(market, "A_SUN,large,sell,60,1,60,50")
    market.advance(at(EVE, 13, 30))
    offer(market, "A_GAS,later,sell,15,1,10,50", session="MI-A1")
    api, days = Api.of(market, "ALFA"), {"first_day": DAY, "last_day": DAY + timedelta(1)}
    assert [row["offer"] for row in api.rows("offers/", congruity="OVER_MARGIN", **days)] == [
        "large"
    ]
    rows = api.rows("offers/", day=DAY, session="mgp,mi-a1", congruity="congruous")
    assert [(row["session"], row["offer"]) for row in rows] == [("MGP", "fits"), ("MI-A1", "later")]
