"""What Congrua writes of a table that can be sent, it reads again with the same meaning."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.services.submit import revoke_offers
from markets.balancing.models import Offers
from markets.balancing.services.offers import submit_offers
from nominations.models import Nomination
from nominations.services.revoke import revoke_nominations
from tests.api import Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, accepted, at, upload
from tests.markets.auctions.site.offering import offer
from tests.markets.balancing.site.building import OFFER_HEADER, Balancing, offer_text

OFFERS = (
    "A_GAS,,sell,15,3,12.5,95.5",
    "A_GAS,,sell,15,3,1.25,120",
    "A_LOAD,,buy,60,2,7",
    "A_GAS,night,sell,60,1,10,80,0.5",
    "A_GAS,night,sell,60,2,20,80,0.5",
)
PREDEFINED = "A_SUN,,sell,60,12,5,0,,,yes"


def listed(api, path, **query):
    """Without what a new version changes."""
    rows = api.rows(path, **query)
    assert rows
    return [{k: v for k, v in row.items() if k not in ("id", "received_at")} for row in rows]


def posts_back(api, path, between=lambda: None, **query):
    before, rows = listed(api, path, **query), api.rows(path, **query)
    between()
    answer = api.post(path, {"rows": rows}, **query).json()
    assert answer.get("status") == "Accept", answer
    assert listed(api, path, **query) == before
    return answer


def uploads_back(client, source, target, file_format="csv", between=lambda: None):
    content = client.get(source, {"download": file_format}).content
    between()
    answer = client.post(target, {"file": SimpleUploadedFile("table", content)})
    return accepted(answer.context["submission"])


def terms(rows):
    return [row._replace(received_us=0) for row in rows]


def test_nominations_post_back_with_those_that_a_bsp_has_made(market):
    accepted(market.nominate("ALFA", {"A_GAS": "12.5", "A_SUN": 0}, periods=(1, 96)))
    accepted(market.nominate("FLEX", {"A_FLEX": 60}))
    api = Api.of(market, "ALFA")

    def revoke():
        accepted(revoke_nominations(market.actor("ALFA"), DAY, ["A_GAS", "A_SUN"]))

    assert posts_back(api, "nominations/", revoke, day=DAY)["stored_count"] == 4
    assert Nomination.objects.current().get(unit="A_FLEX").nominator_id == "FLEX"


@pytest.mark.parametrize(("sender", "mw"), [("ALFA", 61), ("BETA", 60)])
def test_a_row_of_another_nominator_passes_only_unchanged_and_from_who_may_read_it(
    market, sender, mw
):
    accepted(market.nominate("FLEX", {"A_FLEX": 60}))
    row = {"unit": "A_FLEX", "nominator": "FLEX", "nomination_mw": [mw]}
    answer = Api.of(market, sender).post("nominations/", {"rows": [row]}, day=DAY)
    assert answer.json()["code"] == "no_title"


def test_offers_post_back_and_each_stays_of_its_kind(desk):
    market, alfa = desk.market, desk.actors["ALFA"]
    offer(market, *OFFERS, PREDEFINED)
    desk.contract(-10)
    accepted(desk.offer("A_WIND,sell,60,1,10,0"))
    api = Api.of(market, "ALFA")
    assert {row["offer_kind"] for row in api.rows("offers/", day=DAY)} >= {"ordinary", "predefined"}

    def revoke():
        accepted(revoke_offers(alfa, DAY, "MGP", ["A_GAS", "A_LOAD"]))
        accepted(revoke_offers(alfa, None, "MGP", ["A_SUN"]))

    posts_back(api, "cet-offers/", day=DAY)
    market.advance(at(EVE, 11, 31))
    answer = posts_back(api, "offers/", revoke, day=DAY)
    assert [note["code"] for note in answer["notes"]] == ["cet_offers_left_out"]

    predefined, before = api.rows("predefined-offers/"), listed(api, "predefined-offers/")
    accepted(revoke_offers(alfa, None, "MGP", ["A_SUN"]))
    assert api.post("offers/", {"rows": predefined}, day=DAY).status_code == 201
    assert listed(api, "predefined-offers/") == before


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_the_files_of_offers_upload_again_and_predefined_ones_stay_so(db, client, file_format):
    market = Market.small(at(EVE, 11))
    alfa, page = market.actor("ALFA"), reverse("auctions:offers", args=[DAY, "MGP"])
    offer(market, *OFFERS, PREDEFINED)
    before = terms(offers_of(alfa, DAY, "MGP")), terms(predefined_offers_of(alfa))
    client.force_login(market.user("ALFA"))

    def revoke():
        accepted(revoke_offers(alfa, None, "MGP", ["A_SUN"]))

    for source in (page, reverse("auctions:predefined")):
        uploads_back(client, source, page, file_format, revoke)
        assert (terms(offers_of(alfa, DAY, "MGP")), terms(predefined_offers_of(alfa))) == before


def test_cet_offers_post_and_upload_back_with_their_blocks(desk, client):
    desk.contract(-30)
    block = ("A_GAS,sell,60,5,10,80,night,0.5", "A_GAS,sell,60,7,20,80,night,0.5")
    accepted(desk.offer("A_WIND,sell,15,9,1.25,0", "A_WIND,sell,60,4,2,10.5", *block))
    api, page = Api.of(desk.market, "ALFA"), reverse("accounts:offers", args=[DAY])
    before = listed(api, "cet-offers/", day=DAY)
    posts_back(api, "cet-offers/", day=DAY)
    client.force_login(desk.market.user("ALFA"))
    uploads_back(client, page, page)
    assert listed(api, "cet-offers/", day=DAY) == before


def test_margins_limits_and_positions_post_back(market, client):
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,2,0,150.5\nA_LOAD,,-20,0"))
    market.limits({("NORD", "CNOR"): 100})
    market.positions({"A_GAS": -100})
    terna = Api.of(market, "TERNA")
    posts_back(terna, "margins/", day=DAY)
    posts_back(terna, "link-limits/", day=DAY)
    posts_back(Api.of(market, None), "positions/", day=DAY)

    before = listed(terna, "margins/", day=DAY)
    client.force_login(market.user("TERNA"))
    source = reverse("registry:unit_margins", args=[DAY, "A_GAS"])
    uploads_back(client, source, reverse("registry:margins", args=[DAY]))
    assert listed(terna, "margins/", day=DAY) == before


def test_the_tables_of_balancing_post_back(market):
    day = Balancing(market).ready()
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,3,15,,"))
    terna = Api.of(market, "TERNA")
    posts_back(Api.of(market, "FLEX"), "balancing-offers/", day=DAY)
    posts_back(terna, "technical-data/", day=DAY)
    posts_back(terna, "balancing-needs/", day=DAY)
    day.advance(at(DAY, 0, 30))
    accepted(day.command("01:00", "01:15", 5))
    commands = terna.rows("balancing-commands/", day=DAY)
    sent = [row for row in commands if not row["session"]]
    assert terna.post("balancing-commands/", {"rows": sent}).json()["skipped_count"] == 1


@pytest.mark.parametrize("kind", ["MSD", "predefined"])
def test_a_file_of_balancing_offers_keeps_its_market(market, client, kind):
    Balancing(market).ready()
    rows = upload(OFFER_HEADER + offer_text(GR2_sell="0,120"))
    accepted(submit_offers(market.actor("FLEX"), rows, DAY, kind))
    api = Api.of(market, "FLEX")
    before = listed(api, "balancing-offers/", day=DAY, market=kind)
    client.force_login(market.user("FLEX"))
    page = reverse("balancing:market-offers", args=[DAY, kind])
    content = client.get(page, {"download": "csv"}).content
    answer = api.post("balancing-offers/", content, "text/csv").json()
    assert answer.get("status") == "Accept", answer
    assert listed(api, "balancing-offers/", day=DAY, market=kind) == before
    assert set(Offers.objects.values_list("market", flat=True)) == {kind}


@pytest.fixture
def desk(db):
    return Desk()
