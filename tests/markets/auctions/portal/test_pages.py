import csv
import io

import pytest
from django.urls import reverse

from markets.auctions.models import AuctionResult, OfferSheet
from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.services.submit import submit_offers
from tests.market import DAY, EVE, Market, accepted, at, upload

HEADER = "portfolio,side,minutes,period,quantity_mw,price\n"
BLOCK = {
    "block": "1",
    "portfolio": "A_GAS",
    "offer": "PEAK",
    "side": "sell",
    "minutes": 60,
    "period": 9,
    "last_period": 11,
    "quantity_mw": "50 60.5 70",
    "price": "95.5",
    "min_ratio": "0.6",
}


def url(page, session="MGP"):
    return reverse(f"auctions:{page}", args=[DAY, session])


def file_of(client, path):
    content = client.get(path, {"download": "csv"}).getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


def offer(market, operator, rows):
    return accepted(submit_offers(market.actor(operator), upload(HEADER + rows), DAY))


def standing(market):
    return offers_of(market.actor("ALFA"), DAY, "MGP")


@pytest.fixture
def market(db, client):
    market = Market.small(at(EVE, 11, 50))
    client.force_login(market.user("ALFA"))
    return market


@pytest.fixture
def cleared(market):
    """SUD sells at 40 over a link of 30 MW, and BETA covers the rest of NORD's 80 MW at 100."""
    market.limits(dict.fromkeys([("SUD", "CSUD"), ("CSUD", "CNOR")], 500) | {("CNOR", "NORD"): 30})
    offer(
        market, "ALFA", "A_LOAD,buy,60,1,80,300\nA_FLEX,sell,60,1,90,40\nA_GAS,sell,60,1,20,120\n"
    )
    offer(market, "BETA", "B_GAS,sell,60,1,200,100\n")
    market.advance(at(EVE, 12, 1))
    return market


def test_without_a_session_offers_lead_to_the_open_one_and_results_to_mgp(market, client):
    market.jump(at(EVE, 13))
    assert client.get(reverse("auctions:grid", args=[DAY])).url == url("grid", "MI-A1")
    assert client.get(reverse("auctions:prices", args=[DAY])).url == url("prices")
    assert "has no auction" in client.get(url("prices", "MI-A9")).text


def test_the_grid_opens_on_the_portfolios_own_offers_in_merit_order(market, client):
    offer(market, "ALFA", "A_LOAD,buy,30,2,5,80\nA_LOAD,buy,30,2,7,\nA_LOAD,buy,30,2,6,120.5\n")
    sheet = client.get(url("grid")).context["sheet"]
    assert sheet.choice == ("A_LOAD", "buy", 30, "ordinary")
    assert sheet.state()[1]["values"] == [7000, None, 6000, 12050, 5000, 8000, None, None]


def test_the_grid_of_the_last_intraday_auction_starts_at_noon(market, client):
    assert client.get(url("grid", "MI-A3")).context["sheet"].periods[0] == (49, "12:00")


def test_a_preview_gives_the_checks_and_stores_nothing(market, client):
    cells = {"cells": HEADER + "A_GAS,sell,60,1,201,90\n", "preview": "yes"}
    first = client.post(url("cells") + "?portfolio=A_GAS", cells).json()["periods"][0]
    assert first["label"] == "Over the margin"
    assert "200.000 MW are left" in first["why"]
    assert not OfferSheet.objects.exists()


def test_a_block_is_offered_by_form_and_revoked_whole(market, client):
    assert client.post(url("offers"), BLOCK).status_code == 302
    terms = [(row.period, row.quantity_kw, row.min_ratio_ppm) for row in standing(market)]
    assert terms == [(9, 50_000, 600_000), (10, 60_500, 600_000), (11, 70_000, 600_000)]
    client.post(url("revoke"), {name: BLOCK[name] for name in ("portfolio", "offer", "period")})
    assert not standing(market)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("quantity_mw", "5 6"),
        ("quantity_mw", "x"),
        ("quantity_mw", "1,200"),
        ("last_period", 8),
        ("price", "4000.01"),
    ],
)
def test_a_blocks_fault_is_told_once_at_its_field(market, client, field, value):
    errors = client.post(url("offers"), BLOCK | {field: value}).context["block_form"].errors
    assert {name: len(found) for name, found in errors.items()} == {field: 1}
    assert not standing(market)


def test_a_predefined_offer_is_uploaded_listed_and_revoked(market, client):
    cells = "portfolio,side,minutes,period,quantity_mw,price,predefined\nA_GAS,sell,60,3,8,1,yes\n"
    accepted(client.post(url("offers"), {"cells": cells}).context["submission"])
    (row,) = file_of(client, reverse("auctions:predefined"))
    assert (row["period"], row["quantity_mw"]) == ("3", "8.000")
    client.post(reverse("auctions:revoke_predefined"), {"portfolio": "A_GAS", "period": 3})
    assert not predefined_offers_of(market.actor("ALFA"))


def test_the_desk_warns_of_an_offer_that_will_fail(market, client):
    offer(market, "ALFA", "A_GAS,sell,60,1,201,90\nA_GAS,sell,60,2,200,90\n")
    assert "1 not congruous" in client.get(reverse("desk")).text


def test_public_results_show_the_split_the_full_link_and_the_prices_without_trade(cleared, client):
    client.force_login(cleared.user("DELTA"))
    (prices,) = file_of(client, url("prices"))
    assert [float(prices[name]) for name in ("pun", "NORD", "SUD")] == [100, 100, 40]
    flows = {
        row["from_zone"]: (row["flow_mw"], row["full"]) for row in file_of(client, url("flows"))
    }
    assert flows == {"SUD": ("30.000", "no"), "CSUD": ("30.000", "no"), "CNOR": ("30.000", "yes")}
    volumes = {row["zone"]: row for row in file_of(client, url("volumes"))}
    assert (volumes["NORD"]["sold_mw"], volumes["SARD"]["supported"]) == ("50.000", "no")
    page = client.get(url("prices"))
    assert page.context["diagram"].figures["SARD"].endswith("*")
    assert "CNOR → NORD 30.0 full" in page.text
    for query in ({"period": "2"}, {"period": "x"}, {"zone": "MOON"}):
        assert client.get(url("prices"), query).status_code == 404


def test_an_operator_reads_why_each_offer_fared_so_and_what_it_comes_to(cleared, client):
    outcomes = {row["portfolio"]: row for row in file_of(client, url("outcomes"))}
    statuses = {name: row["status"] for name, row in outcomes.items()}
    assert statuses == {"A_LOAD": "accepted", "A_FLEX": "cut", "A_GAS": "rejected"}
    assert "you asked 120.00, and NORD cleared at 100.00" in outcomes["A_GAS"]["why"]
    totals = dict(client.get(reverse("auctions:statement", args=[DAY])).context["totals"])
    assert (totals["Sales"], totals["Purchases"], totals["Net"]) == (1200, -8000, -6800)


def test_no_page_of_results_names_anothers_portfolio(cleared, client):
    client.force_login(cleared.user("BETA"))
    wider = "?change=limit&from_zone=CNOR&to_zone=NORD&limit_mw=100"
    paths = [url(page) for page in ("offers", "prices", "volumes", "flows", "outcomes")]
    paths += [url("what_if") + wider, reverse("auctions:statement", args=[DAY])]
    texts = "".join(client.get(path).text for path in paths)
    assert "B_GAS" in texts
    assert not [code for code in ("A_LOAD", "A_FLEX", "A_GAS") if code in texts]


def test_what_if_sets_the_two_results_side_by_side_and_stores_nothing(cleared, client, settings):
    settings.CONGRUA_SANDBOX = True
    wider = {"change": "limit", "from_zone": "CNOR", "to_zone": "NORD", "limit_mw": "100"}
    context = client.get(url("what_if"), wider).context
    nord = next(each for each in context["means"] if each["name"] == "NORD")
    assert (nord["before"], nord["after"]) == (100, 40)
    assert context["welfare"]["change"] == 50 * 60
    assert AuctionResult.objects.count() == 1
    anothers = {"change": "offer", "portfolio": "B_GAS", "offer": "1", "side": "sell"}
    page = client.get(url("what_if"), anothers | {"minutes": 60, "price": "1"})
    assert list(page.context["forms"]["offer"].errors) == ["offer"]
    settings.CONGRUA_SANDBOX = False
    assert "means" not in client.get(url("what_if"), wider).context


def test_every_result_file_of_the_download_area_downloads(cleared, client):
    page = client.get(reverse("messaging:results", args=[DAY])).text
    paths = [url(name) for name in ("prices", "volumes", "flows", "outcomes")]
    for path in (*paths, reverse("auctions:statement", args=[DAY])):
        assert f"{path}?download=xlsx" in page
        assert client.get(path, {"download": "xlsx"}).getvalue().startswith(b"PK")
