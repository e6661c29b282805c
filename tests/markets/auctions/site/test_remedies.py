from dataclasses import replace
from datetime import timedelta

import pytest

from markets.auctions.models import AuctionResult, OfferSheet, OutcomeSheet
from markets.auctions.queries.results import published, result_of, versions_of
from markets.auctions.rules import session
from markets.auctions.rules.changes import LimitChange, OfferChange
from markets.auctions.services.remedies import annul_session, correct_session, reopen_session
from markets.auctions.services.what_if import what_if
from markets.common.approvals.models import Proposal
from markets.common.approvals.services import approve
from markets.common.faults import Forbidden, Refused
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.positions.links import capacity_left
from markets.positions.models import Trade
from markets.positions.prices import prices_of
from markets.timetable.models import Run
from markets.timetable.services import runs
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.runs import rerun
from tests.admin_client import AdminClient, refusals
from tests.market import DAY, EVE, STAFF, at
from tests.markets.auctions.site.offering import (
    close_day_ahead,
    offer,
    position_mw,
    price,
    split_market,
)

WIDER = LimitChange("SUD", "CSUD", 500_000)


@pytest.fixture
def cleared(market):
    split_market(market)
    close_day_ahead(market)
    return market


@pytest.fixture
def failed(market, monkeypatch):
    """The solver gives a result that is wrong by one MW, and is then mended."""
    clear = session.clear

    def wrong(*arguments):
        clearing = clear(*arguments)
        return replace(clearing, accepted_kw=clearing.accepted_kw + 1000)

    split_market(market)
    with monkeypatch.context() as patched:
        patched.setattr(session, "clear", wrong)
        patched.setattr(runs, "RETRY_AFTER", timedelta(0))
        close_day_ahead(market)
    return Run.objects.get(day=DAY, job="day-ahead-auction")


def test_a_result_that_fails_the_verifier_is_not_published_and_loses_no_offer(failed):
    assert (failed.state, prices_of(DAY), Trade.objects.count()) == ("failed", {}, 0)
    assert "verifier" in Notice.objects.get(operator="", kind="timetable/run_failed").facts["error"]
    rerun(STAFF, failed)
    run_due()
    assert position_mw("A_LOAD") == 80


def test_a_correction_takes_the_place_of_a_failed_run(failed):
    correct_session(STAFF, DAY, "MGP", [], "The solver is mended")
    failed.refresh_from_db()
    assert (failed.state, position_mw("A_LOAD")) == ("done", 80)


def test_the_auction_that_waited_for_a_failed_run_counts_its_correction(market, failed):
    market.advance(at(EVE, 13))
    offer(market, "A_LOAD,more,buy,15,1,20,300", "A_FLEX,cheap,sell,15,1,70,20", session="MI-A1")
    market.advance(at(EVE, 15, 10))
    correct_session(STAFF, DAY, "MGP", [], "The solver is mended")
    run_due()
    assert result_of(DAY, "MI-A1").state == "cleared"
    assert (position_mw("A_FLEX"), capacity_left(DAY)["SUD", "CSUD"][0]) == (-30, 0)


@pytest.mark.both_databases
def test_an_annulment_reverses_all_and_keeps_the_earlier_result(cleared):
    annul_session(STAFF, DAY, "MGP", "Wrong limits")
    assert (position_mw("A_LOAD"), prices_of(DAY)) == (0, {})
    assert capacity_left(DAY)["SUD", "CSUD"][0] == 30_000
    annulled, first = versions_of(DAY)
    assert (annulled.state, published(first).prices["SUD"][0]) == ("annulled", 20 * 10**6)
    assert (
        "annulled" in in_words(Notice.objects.get(kind="auctions/results", operator="BETA")).subject
    )


def test_corrections_add_up(cleared):
    correct_session(STAFF, DAY, "MGP", [WIDER], "Wrong limit")
    correct_session(STAFF, DAY, "MGP", [OfferChange("A_LOAD", "load", quantity_kw=60_000)], "Slip")
    assert (price("NORD"), position_mw("A_FLEX"), position_mw("B_GAS")) == (20, -60, 0)
    assert capacity_left(DAY)["CNOR", "NORD"][0] == 440_000


@pytest.mark.both_databases
def test_a_reopened_session_takes_offers_and_clears_at_its_new_gate(cleared):
    with pytest.raises(Refused, match="before the next auction"):
        reopen_session(STAFF, DAY, "MGP", at(EVE, 15), "Outage")
    reopen_session(STAFF, DAY, "MGP", at(EVE, 12, 30), "Outage")
    assert position_mw("A_LOAD") == 0
    assert "12:30" in in_words(Notice.objects.get(kind="auctions/reopened", operator="ALFA")).body
    offer(cleared, "A_GAS,late,sell,60,1,200,70")
    cleared.advance(at(EVE, 12, 31))
    assert (price("NORD"), position_mw("A_GAS"), position_mw("A_FLEX")) == (70, -50, -30)


def test_an_open_session_has_no_remedy(market):
    with pytest.raises(Refused, match="hasn't closed"):
        annul_session(STAFF, DAY, "MGP", "Too early")


@pytest.mark.parametrize(
    ("remedy", "fields", "sold_mw"),
    [
        ("annul", {}, 0),
        ("reopen", {"at": f"{EVE} 12:30"}, 0),
        ("correct", {"from_zone": "sud", "to_zone": "CSUD", "limit_mw": "0"}, 80),
        ("correct", {"portfolio": "A_FLEX", "offer": "cheap", "quantity_mw": "10"}, 70),
    ],
)
def test_a_remedy_waits_for_a_second_member_of_staff(cleared, remedy, fields, sold_mw):
    admin = AdminClient(cleared.user(None))
    given = {"day": DAY, "session": "MGP", "reason": "A slip", **fields}
    assert refusals(admin.act(f"approvals_proposal_{remedy}-auction", **given)) is None
    assert position_mw("B_GAS") == -50
    approve(replace(STAFF, username="colleague"), Proposal.objects.get())
    assert position_mw("B_GAS") == -sold_mw


def test_the_admin_shows_offers_results_and_reasons(cleared):
    admin = AdminClient(cleared.user(None))
    pages = {
        OfferSheet.objects.get(portfolio="B_GAS"): "120.00",
        AuctionResult.objects.get(): "104.50",
        OutcomeSheet.objects.get(portfolio="B_GAS"): "Rejected: you asked 120.00",
    }
    for row, text in pages.items():
        folder = f"/admin/auctions/{row._meta.model_name}/"
        assert admin.get(folder).status_code == 200
        assert text in admin.get(f"{folder}{row.pk}/change/").text


def test_a_what_if_shows_both_results_and_only_ones_own_offers(cleared):
    comparison = what_if(cleared.actor("BETA"), DAY, "MGP", WIDER)
    assert [side.prices["NORD"][0] for side in comparison[:2]] == [104_500_000, 20_000_000]
    moved = [(old.offer, old.accepted_kw, new.accepted_kw) for old, new in comparison.shifts]
    assert moved == [("gas", 50_000, 0)]
    assert (price("NORD"), result_of(DAY, "MGP").state) == (104.5, "cleared")


def test_in_a_what_if_anothers_offer_is_as_good_as_unknown(cleared, settings):
    change = OfferChange("A_FLEX", "cheap", price_micro_eur=200_000_000)
    with pytest.raises(Refused, match="no such offer"):
        what_if(cleared.actor("BETA"), DAY, "MGP", change)
    settings.CONGRUA_SANDBOX = False
    with pytest.raises(Forbidden):
        what_if(cleared.actor("ALFA"), DAY, "MGP", change)
    assert len(what_if(STAFF, DAY, "MGP", change).shifts) == 2
