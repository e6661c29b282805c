import pytest

from markets.auctions.models import AuctionResult, OfferSheet, OutcomeSheet
from markets.auctions.queries.results import result_of
from markets.auctions.rules import session
from markets.auctions.rules.changes import LimitChange, OfferChange
from markets.auctions.rules.outcomes import OUTCOME_TERMS, ZonePlane
from markets.auctions.services.audit import audit_session
from markets.auctions.services.remedies import annul_session, correct_session, reopen_session
from markets.positions.models import LinkUse, Prices, Trade
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from tests.market import DAY, EVE, STAFF, Market, at
from tests.markets.auctions.site.offering import close_day_ahead, offer, price, split_market
from tests.tampering import bump, double, edit, remove, unnoticed


def findings(name="MGP"):
    run = Run.objects.get(day=DAY, gate=name, job__endswith="auction", state="done")
    return list(audit_session(run, market_day(DAY).gates[name]))


def outcome(portfolio, term, by):
    sheets = OutcomeSheet.objects.filter(portfolio=portfolio)
    return bump(sheets, "values", (2 + OUTCOME_TERMS.index(term), -1), by)


@pytest.fixture
def cleared(market):
    split_market(market)
    offer(market, "A_SUN,big,sell,60,1,51,0", "A_GAS,block,sell,60,1,90,100,1")
    close_day_ahead(market)
    return market


@pytest.mark.both_databases
def test_each_kind_of_tampering_fails_the_audit(cleared):
    results, flows = AuctionResult.objects.all(), LinkUse.objects.filter(from_zone="SUD")
    trades = Trade.objects.filter(portfolio="B_GAS")
    prices = Prices.objects.filter(zone="NORD")
    nord = result_of(DAY, "MGP").zones.index("NORD")
    assert findings() == []
    assert not unnoticed(
        findings,
        [
            (remove(OfferSheet.objects.filter(portfolio="A_SUN")), "offers of A_SUN"),
            (remove(OutcomeSheet.objects.filter(portfolio="B_GAS")), "offers of B_GAS"),
            (remove(OutcomeSheet.objects.all(), results), "had offers, but has no result"),
            (outcome("A_SUN", "verdict", -3), "offers of A_SUN, or their congruity"),
            (outcome("A_SUN", "accepted_kw", 1), "outcomes of A_SUN"),
            (outcome("B_GAS", "price_micro_eur", 10_000), "offers of B_GAS"),
            (outcome("B_GAS", "accepted_kw", 1), "out of balance by 1 kW"),
            (outcome("B_GAS", "cleared_micro_eur", 1), "outcomes of B_GAS"),
            (outcome("A_GAS", "is_paradoxical", -1), "outcomes of A_GAS"),
            (bump(results, "zone_values", (ZonePlane.PRICE, nord, 3)), "prices and volumes"),
            (bump(results, "zone_values", (ZonePlane.SOLD, nord, 0)), "prices and volumes"),
            (
                bump(results, "zone_values", (ZonePlane.UNCLIPPED_PRICE, nord, 0), 10_000),
                "in the money, but not accepted whole",
            ),
            (bump(results, "link_values", (0, 0, 0)), "limits and flows"),
            (bump(results, "link_values", (1, 0, 0)), "out of balance"),
            (bump(results, "pun_micro_eur", 0), "PUN Index"),
            (edit(results, welfare_cents=0), "welfare_cents"),
            (edit(results, zone_values=None), "published zones"),
            (edit(results, state="annulled"), "annulled, but has an outcome"),
            (edit(results, superseded_at=at(EVE, 13)), "next version"),
            (bump(trades, "quantity_kw", 0), "trade of B_GAS at 2026-03-09 11:00:00 UTC is not"),
            (bump(trades, "price_micro_eur", 0), "trade of B_GAS"),
            (edit(trades, holder="ALFA"), "trade of B_GAS"),
            (edit(trades, effective_at=at(EVE, 13)), "trade of B_GAS"),
            (remove(trades), "is missing"),
            (double(trades), "has no source"),
            (bump(prices, "price_micro_eur", 0), "prices for NORD"),
            (edit(prices, superseded_at=at(EVE, 13)), "prices for NORD"),
            (bump(Prices.objects.filter(zone="PUN"), "price_micro_eur", 0), "prices for PUN"),
            (bump(flows, "flow_kw", 0), "flow from SUD to CSUD"),
            (remove(flows), "flow from SUD to CSUD"),
        ],
    )


def test_a_result_with_a_gap_is_verified_and_never_solved_again(cleared, monkeypatch):
    monkeypatch.delattr(session, "clear")
    AuctionResult.objects.update(gap=0.01)
    assert findings() == []
    assert not unnoticed(
        findings, [(outcome("B_GAS", "accepted_kw", 1), "the verifier refuses it")]
    )


def test_every_version_of_a_remedied_session_is_audited(cleared):
    correct_session(STAFF, DAY, "MGP", [LimitChange("SUD", "CSUD", 40_000)], "Wrong limit")
    reopen_session(STAFF, DAY, "MGP", at(EVE, 12, 30), "Outage")
    offer(cleared, "A_WIND,late,sell,60,1,20,70")
    cleared.advance(at(EVE, 12, 31))
    correct_session(STAFF, DAY, "MGP", [OfferChange("A_LOAD", "load", quantity_kw=60_000)], "Slip")
    annul_session(STAFF, DAY, "MGP", "Beyond repair")
    corrected = AuctionResult.objects.filter(state="corrected")
    reversals = Trade.objects.exclude(reverses=None).filter(effective_at__gt=at(EVE, 12, 30))
    assert findings() == []
    assert not unnoticed(
        findings,
        [
            (edit(corrected, changes=[]), "outside its limit"),
            (edit(corrected, changes=[]), "offers of A_LOAD"),
            (remove(reversals), "is missing"),
            (edit(reversals, reverses=None), "is not as it should be"),
            (double(LinkUse.objects.all()), "has no source"),
            (remove(Prices.objects.filter(zone="SUD")), "prices for SUD"),
        ],
    )


def test_a_clipped_result_is_verified_on_its_unclipped_prices(market):
    """The half-hour is at the money at 3,000 while its first quarter is at 0: 6,000 in the next."""
    offer(market, "A_GAS,half,sell,30,1,9,3000", "A_LOAD,half,buy,30,1,5,4000")
    offer(market, "A_LOAD,first,buy,15,1,9,0", "A_GAS,first,sell,15,1,1,0")
    close_day_ahead(market)
    assert (price("NORD", quarter=2), result_of(DAY, "MGP").is_clipped) == (4000, True)
    assert findings() == []


def test_a_session_that_covers_the_afternoon_passes(db):
    market = Market.small(at(DAY, 9, 55))
    market.limits({("NORD", "CNOR"): 5})
    offer(market, "A_LOAD,l,buy,15,49,20,300", "A_GAS,g,sell,15,49,70,20", session="MI-A3")
    market.advance(at(DAY, 10, 1))
    assert findings("MI-A3") == []


def test_sessions_without_prices_pass(market):
    offer(market, "A_SUN,big,sell,15,1,51,0")
    market.advance(at(EVE, 15, 1))
    assert findings() == findings("MI-A1") == []
