from datetime import timedelta
from decimal import Decimal

import pytest

from guarantees.accounts.models import AccountOffer, AccountResult
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.queries.forecast import offers_as_cut
from guarantees.accounts.queries.statements import statements_of
from guarantees.accounts.services.offers import revoke_cet_offers
from guarantees.cover.models import Cause, Exposure, Share
from guarantees.cover.services.payments import record_payment
from markets.auctions.services.remedies import annul_session
from markets.auctions.services.submit import submit_offers
from markets.common import clock
from markets.common.models import Notice, Submission
from markets.common.quantities import empty_series
from markets.messaging.wording import in_words
from markets.positions.models import PUN_INDEX, Session, Trade
from markets.positions.prices import publish_prices, results_changed
from markets.positions.queries import commercial_positions
from tests.api import Api
from tests.guarantees.accounts.desk import Desk, exposure, last_cause, refusal
from tests.guarantees.funding import REAL_COVER
from tests.market import DAY, EVE, STAFF, accepted, at, codes, upload

LATER = DAY + timedelta(days=7)


def cuts(desk):
    return [(o.admitted_kw.tolist(), o.cut) for o in offers_as_cut(desk.actors["ALFA"], DAY)]


def result(operator="ALFA"):
    return AccountResult.objects.get(operator=operator)


def test_a_contract_goes_through_mgp_and_nomination_to_the_weeks_statement(desk):
    desk.contract(-10, other_account="withdrawal", hour=1)
    accepted(desk.offer("A_PUMP,sell,60,1,10,0"))
    accepted(desk.offer("B_LOAD,buy,60,1,10,", by="BETA"))
    desk.clear()

    positions_kw = commercial_positions(DAY, ["A_PUMP", "B_LOAD"])[:, :5]
    assert positions_kw.tolist() == [[-10_000] * 4 + [0], [10_000] * 4 + [0]]
    trade = Trade.objects.get(portfolio="A_PUMP")
    assert (trade.origin, trade.price_micro_eur) == ("cet", None)

    # ALFA has sold 20 MW in SUD: 10 under the contract, and 10 from A_FARM.
    desk.market.advance(at(EVE, 13, 1))
    accepted(desk.market.nominate("ALFA", {"A_PUMP": 25, "A_FARM": 0}))
    desk.market.advance(at(EVE, 23, 4))
    rectified = Api.of(desk.market, "ALFA").rows("rectified-nominations/", day=DAY, unit="A_PUMP")
    assert rectified[0]["final_mw"][0] == "20.000"

    (statement,) = statements_of(desk.actors["ALFA"])
    assert (statement.cct_eur, statement.imbalance_eur, statement.due_eur) == (-100, 0, 122)
    desk.market.jump(at(LATER, 9))
    record_payment(STAFF, "ALFA", Share.PCE, DAY, Decimal(122))
    (statement,) = statements_of(desk.actors["ALFA"])
    assert (statement.cct_eur, statement.paid_eur, statement.due_eur) == (-100, 122, 0)


def test_case_i_a_sale_on_an_injection_account_bears_the_cct(desk):
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_FLEX,sell,60,1,10,0"))
    desk.clear()
    assert exposure() == -122


@pytest.mark.parametrize(("mw", "offer", "cct_eur"), [(-10, "sell", -100), (10, "buy", 100)])
def test_case_ii_either_side_of_a_storage_account_bears_the_cct(desk, mw, offer, cct_eur):
    desk.contract(mw, "storage", hour=1)
    accepted(desk.offer(f"A_BATT,{offer},60,1,10,{0 if mw < 0 else 999}"))
    desk.clear()
    assert result().cct_eur == cct_eur


def test_case_iii_a_purchase_on_an_injection_portfolio_bears_the_cct(desk):
    desk.contract(10, "withdrawal", hour=1)
    accepted(desk.offer("A_PUMP,buy,60,1,10,999"))
    desk.clear()
    assert (result().cct_on_purchases_eur, exposure()) == (100, 0)


@pytest.mark.parametrize(("rulebook", "cct_eur"), [(None, 0), ("tide-consultation", "83.33333")])
def test_a_consumers_purchase_bears_the_cct_only_under_the_consultation(db, rulebook, cct_eur):
    desk = Desk(rulebook=rulebook)
    units = "unit,brp,zone,type,side,technology,min_mw,max_mw\n"
    accepted(desk.market.register(f"{units}B_SOUTH,BETA,SUD,UVZ,withdrawal,consumption,-10,0"))
    desk.contract(10, "withdrawal", by="BETA", to="DELTA", hour=1)
    accepted(desk.offer("B_SOUTH,buy,60,1,10,", by="BETA"))
    desk.clear()
    # 50 MW at 100 and 10 MW at 90 make a PUN Index of 98.333333.
    assert result("BETA").cct_eur == Decimal(cct_eur)


def test_case_c_a_purchase_on_an_injection_portfolio_bears_the_estimate_from_the_gate(desk):
    desk.estimate(1000)
    desk.contract(150, "withdrawal")
    accepted(desk.offer("A_PUMP,buy,60,1,30,200", "A_PUMP,buy,15,5,40,50", "A_LOAD,buy,60,1,100,"))
    assert exposure() == 0
    desk.market.advance(at(EVE, 11, 31))
    # The quarter-hour goes first with 12,200 €. The hour needs 36,600 of the 36,300 left.
    assert cuts(desk) == [([0], "cover"), ([40_000], ""), ([100_000], "")]
    assert (exposure(), last_cause()) == (-12_200, Cause.CET_OFFERS)
    rejection = Submission.objects.filter(operator="ALFA").first()
    assert (rejection.status, rejection.faults[0].facts["missing_eur"]) == ("Reject", "300.00")
    desk.estimate(10)
    assert exposure() == -122


def test_mgp_results_recalculate_the_capacity_and_the_default_estimate(desk):
    desk.contract(-10, hour=1)
    desk.contract(-1, first_day=LATER, by="BETA", to="DELTA")
    accepted(desk.offer("A_FLEX,sell,60,1,10,0"))
    assert exposure() == Decimal("-12.2")
    desk.clear()
    assert (exposure(), last_cause()) == (-122, Cause.RESULTS)
    # 20 MWh in SUD lie 10 €/MWh from the PUN Index, and 80 MWh in NORD on it.
    assert estimates_on([DAY, LATER])[LATER].estimate_micro_eur == 2_000_000
    assert (exposure("BETA"), last_cause("BETA")) == (Decimal("-58.56"), Cause.ESTIMATE)


def test_what_mgp_leaves_open_is_imbalance_on_the_markets_cover(desk, settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_FLEX,sell,60,1,4,0", "A_FLEX,sell,60,1,6,95"))
    desk.clear()
    assert (result().cct_eur, result().imbalance_eur, result("BETA").imbalance_eur) == (
        -40,
        -600,
        1000,
    )
    owed = Exposure.objects.get(operator="ALFA", share=Share.MARKETS, source__endswith="PCE")
    assert owed.purchases_eur == -600


def test_a_block_is_cut_at_the_gate_and_enters_mgp(desk):
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_FLEX,sell,30,1,12,0,K,1", "A_FLEX,sell,30,2,8,0,K,1"))
    assert cuts(desk) == [([10_000, 8000], "position")]
    # The other offers are hourly, so an uneven block needs this one to even it out.
    filler = upload("portfolio,side,minutes,period,quantity_mw,price\nA_GAS,sell,30,2,2,0\n")
    accepted(submit_offers(desk.actors["ALFA"], filler, DAY))
    desk.clear()
    assert AccountOffer.objects.get().accepted_kw.tolist() == [10_000, 8000]
    assert result().imbalance_kw[:4].tolist() == [0, 0, -2000, -2000]
    assert "cut at the gate" in in_words(Notice.objects.get(kind="accounts/cuts")).subject


def test_an_annulled_session_takes_its_cct_back(desk):
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_FLEX,sell,60,1,10,0"))
    desk.clear()
    annul_session(STAFF, DAY, "MGP", "wrong limits")
    assert (exposure(), result().cct_eur, result().imbalance_kw[0]) == (0, 0, -10_000)


def test_imported_prices_value_the_imbalance(desk):
    desk.contract(-10, hour=1)
    desk.market.positions({"B_GAS": -5})
    desk.market.advance(at(EVE, 12, 1))
    assert (exposure(), result().imbalance_eur) == (0, 0)
    prices, session = empty_series(96), Session.objects.get()
    prices[:4] = 80_000_000
    publish_prices(session, {"NORD": prices, PUN_INDEX: prices}, clock.now())
    results_changed(session, clock.now())
    assert result().imbalance_eur == -800


def test_a_table_replaces_the_offers_of_the_portfolios_that_it_names(desk):
    accepted(desk.offer("A_GAS,sell,60,1,1,0", "A_GAS,sell,60,2,1,0", "A_SUN,sell,60,1,2,0"))
    accepted(desk.offer("A_GAS,sell,60,3,3,0"))
    assert codes(desk.offer("A_SUN,sell,60,1,9,0", "A_SUN,buy,60,1,9,0")) == ["wrong_side"]
    standing = AccountOffer.objects.current().order_by("id")
    assert [(o.portfolio, o.quantity_kw[0]) for o in standing] == [("A_SUN", 2000), ("A_GAS", 3000)]
    revoke_cet_offers(desk.actors["ALFA"], DAY, "A_SUN")
    assert standing.get().portfolio == "A_GAS"


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (["B_GAS,sell,60,1,1,0"], "no_title"),
        (["A_GAS,sell,60,25,1,0"], "no_such_period"),
        (["A_GAS,sell,60,1,1,4001"], "price_out_of_range"),
        (["A_GAS,sell,60,1,1,0"] * 5, "too_many_offers"),
        (["A_GAS,sell,60,1,1,0,K,1", "A_GAS,sell,60,2,1,5,K,1"], "uneven_block"),
    ],
)
def test_a_cet_offer_must_be_a_product_of_mgp(desk, rows, code):
    assert codes(desk.offer(*rows)) == [code]


def test_offers_close_at_their_gate(desk):
    accepted(desk.offer("A_GAS,sell,60,1,1,0"))
    desk.market.jump(at(EVE, 11, 30))
    assert codes(desk.offer("A_GAS,sell,60,1,2,0")) == ["gate_closed"]
    assert refusal(revoke_cet_offers, desk.actors["ALFA"], DAY).code == "gate_closed"
