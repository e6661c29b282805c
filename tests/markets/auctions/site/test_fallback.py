import pytest
from django.urls import reverse
from django.utils import translation

from markets.auctions.models import AuctionResult
from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing import solver
from markets.auctions.wording import explain
from markets.common.models import Notice
from markets.messaging.wording import in_words
from tests.admin_client import AdminClient
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import close_day_ahead, offer, outcomes, price
from tests.markets.auctions.site.test_audit import findings

LEFT_OUT = "The solver failed, so only simple offers of the shortest length were cleared."


@pytest.fixture
def last_resort(market, monkeypatch):
    def fail(*arguments):
        raise ClearingFailed("HiGHS stopped.")

    offer(market, "A_LOAD,load,buy,15,1,80,", "A_GAS,hour,sell,60,1,50,20")
    offer(market, "B_GAS,gas,sell,15,1,200,104.5", by="BETA")
    monkeypatch.setattr(solver, "run_until", fail)
    close_day_ahead(market)
    return market


def test_a_failed_solver_still_publishes_and_everyone_is_told_what_they_may_know(last_resort):
    assert (price("NORD"), outcomes()["gas"].accepted_kw) == (104.5, 80_000)
    assert explain(outcomes()["hour"], DAY).endswith(LEFT_OUT)
    own = in_words(Notice.objects.get(kind="auctions/results", operator="BETA")).body
    assert (LEFT_OUT in own, "A_GAS" in own) == (True, False)
    (notice,) = Notice.objects.filter(kind="auctions/fallback")
    assert notice.operator == ""
    assert in_words(notice).body.endswith("Likely caused by: A_GAS hour (ALFA).")
    result = AuctionResult.objects.get()
    assert in_words(notice).path == reverse("admin:auctions_auctionresult_change", args=[result.pk])
    with translation.override("it"):
        assert "Probabile causa: A_GAS hour (ALFA)." in in_words(notice).body


def test_the_pages_give_the_fallback_and_only_the_admin_its_offers(last_resort, client):
    client.force_login(last_resort.user("BETA"))
    page = client.get(reverse("auctions:outcomes", args=[DAY, "MGP"])).text
    assert (LEFT_OUT in page, "A_GAS" in page) == (True, False)
    path = in_words(Notice.objects.get(kind="auctions/fallback")).path
    page = AdminClient(last_resort.user(None)).get(path).text
    assert ("Last resort" in page, "A_GAS hour (ALFA)" in page) == (True, True)


def test_the_audit_accepts_a_fallback_only_as_it_was_declared(last_resort):
    assert findings() == []
    AuctionResult.objects.update(fallback="")
    assert "in the money, but not accepted whole" in findings()[0]


def test_tide_2026_shares_ties_lowers_the_floor_and_notes_fine_quantities(db):
    market = Market.small(at(EVE, 11, 45), "tide-2026")
    sent = offer(market, "A_LOAD,load,buy,60,1,40,", "A_GAS,first,sell,60,1,25.25,-600")
    assert [(note.code, note.facts["count"]) for note in sent.notes if "fine" in note.code] == [
        ("fine_quantity", 1)
    ]
    offer(market, "B_GAS,second,sell,60,1,75.75,-600", by="BETA")
    close_day_ahead(market)
    assert explain(outcomes()["first"], DAY).endswith(
        "room for 10.000 of your 25.250 MW. "
        "Offers of one price, length and priority share the room pro rata."
    )
    assert (price("NORD"), outcomes()["second"].accepted_kw, findings()) == (-600, 30_000, [])
