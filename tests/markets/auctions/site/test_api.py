from tests.api import Api, refusal
from tests.market import DAY
from tests.markets.auctions.site.offering import close_day_ahead, split_market

SALE = {"portfolio": "A_SUN", "side": "sell", "minutes": 60, "price": "0"}
DAY_TEXT = str(DAY)


def test_offers_are_previewed_sent_paged_and_revoked(market):
    api = Api.of(market, "ALFA")
    rows = {"rows": [SALE | {"period": 12, "quantity_mw": ["50", "50.001"]}]}
    previewed = api.post("offer-previews/", rows, day=DAY).json()
    assert [row["congruity"] for row in previewed["offers"]] == ["congruous", "over_margin"]
    assert "over_margin" in [note["code"] for note in previewed["notes"]]
    assert api.post("offers/", rows, day=DAY).status_code == 201
    first = api.get("offers/", day=DAY, limit=1).json()
    assert "at 12:00" in api.client.get(first["next"]).json()["results"][0]["explanation"]
    api.post("offer-revocations/", {"day": DAY_TEXT, "portfolios": ["A_SUN"], "period": 13})
    assert [row["quantity_mw"] for row in api.rows("offers/", day=DAY)] == ["50.000"]


def test_a_refusal_names_its_field_and_may_spare_the_other_offers(market):
    api = Api.of(market, "ALFA")
    sound = SALE | {"period": 1, "quantity_mw": "1", "predefined": True}
    rows = {"rows": [sound, sound | {"price": "4001"}]}
    assert refusal(api.post("offers/", rows)) == (422, "price_out_of_range", "price")
    assert api.post("offers/", rows, each_alone="true").json()["status"] == "Partial"
    assert len(api.rows("predefined-offers/")) == 1
    api.post("offer-revocations/", {"day": None, "portfolios": ["A_SUN"]})
    assert api.rows("predefined-offers/") == []


def test_results_are_public_and_outcomes_private(market):
    split_market(market)
    close_day_ahead(market)
    api = Api.of(market, "BETA")
    assert [row["state"] for row in api.rows("auctions/", day=DAY)][:2] == ["cleared", "upcoming"]
    (result,) = Api.of(market, "DELTA").rows("auction-results/", day=DAY)
    assert result["figures"]["pun_index"][3:5] == ["104.500000", None]
    outcomes = api.rows("offer-results/", day=DAY)
    assert [(row["offer"], row["outcome"]) for row in outcomes] == [
        ("dear", "rejected"),
        ("gas", "cut"),
    ]
    assert [row["total_eur"] for row in api.rows("auction-statements/", day=DAY)] == ["5225.00"]
    assert len(api.get("auction-curves/", day=DAY, quarter=1).json()["supply"]) == 3

    change = {"portfolio": "B_GAS", "offer": "gas", "quantity_mw": "0"}
    shifts = api.post("auction-what-ifs/", {"day": DAY_TEXT, "offer": change}).json()["shifts"]
    assert [shift["after"] and shift["after"]["accepted_mw"] for shift in shifts] == [
        "50.000",
        None,
    ]
    assert refusal(api.post("auction-what-ifs/", {"day": DAY_TEXT}))[0] == 422
