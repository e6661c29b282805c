"""One true history passes the audit, and each change to what it published fails it."""

from datetime import timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.db import transaction

from config.market_day import JOBS
from guarantees.accounts.models import (
    Acceptance,
    AccountDay,
    AccountOffer,
    AccountResult,
    SettledDay,
    Transaction,
)
from guarantees.cover.models import AdjustmentRequest, Exposure, Guarantee, Recalculation, Share
from guarantees.cover.queries.dues import due_eur
from guarantees.cover.services.guarantees import withdraw_guarantee
from guarantees.cover.services.payments import record_payment
from markets.auctions.services.remedies import annul_session
from markets.positions.models import PUN_INDEX, Session
from markets.positions.prices import publish_prices
from markets.timetable.audit import differences
from markets.timetable.models import Run
from tests.guarantees.accounts.desk import Desk
from tests.guarantees.cover.stories import MONDAY, confirm, declare, owe, review_until
from tests.guarantees.funding import REAL_COVER, fund
from tests.market import DAY, EVE, STAFF, accepted, at

NAMES = ("pce-", "cet-", "day-ahead", "guarantee-")
OWN_JOBS = [job for job in JOBS if job.name.startswith(NAMES)]
# Three working days after EVE.
DUE = DAY + timedelta(2)


@pytest.fixture
def desk(db, settings):
    settings.CONGRUA_WIRING = (
        settings.CONGRUA_WIRING | REAL_COVER | {"jobs": f"{__name__}.OWN_JOBS"}
    )
    return Desk()


def findings():
    runs = Run.objects.filter(state=Run.State.DONE).exclude(job="day-ahead-auction")
    return [f"{run.job}: {line}" for run in runs for line in differences(run)]


def assert_found(rows, finding, **changes):
    with transaction.atomic():
        assert rows.update(**changes) if changes else rows.delete()[0]
        found = findings()
        assert any(finding in line for line in found), found
        transaction.set_rollback(True)


def trade(desk):
    """An expired request, an offer cut, one without cover, a CCT, and programme imbalance."""
    desk.contract(-10, hour=1)
    desk.contract(150, "withdrawal", first_day=DAY, last_day=DUE)
    desk.request(-1, hour=2)
    desk.estimate(1000)
    accepted(desk.offer("A_FLEX,sell,60,1,12,0", "A_PUMP,buy,60,1,30,9", "A_PUMP,buy,15,5,40,5"))
    desk.clear()
    assert {offer.cut for offer in AccountOffer.objects.all()} == {"position", "cover", ""}


def test_a_changed_position_cut_or_result_fails_the_audit(desk):
    trade(desk)
    assert findings() == []

    expired, deals = Transaction.objects.filter(state="expired"), Transaction.objects.filter
    assert_found(expired, "pce-expiry: the request deal-3", state="pending")
    assert_found(expired, "pce-expiry: the transaction deal-3", state="confirmed")
    assert_found(expired, "not the 1 that the run counted")
    assert_found(deals(matching_code="deal-1"), "net position of ALFA's injection account")
    assert_found(AccountDay.objects.filter(account="blank"), "net position of BETA's blank account")

    offers = AccountOffer.objects.filter
    more = {"admitted_kw": np.array([12_000]), "cut": ""}
    assert_found(offers(cut="position"), "cet-check: the cut of the CET offer A_FLEX", **more)
    more = {"admitted_kw": np.array([30_000]), "cut": ""}
    assert_found(offers(cut="cover"), "cet-check: the cut of the CET offer A_PUMP", **more)
    assert_found(offers(cut="cover"), "cet-check: the offers are not the 3")

    less = {"accepted_kw": np.array([9_000])}
    assert_found(Acceptance.objects.all(), "pce-results: the accepted quantity", **less)
    results = AccountResult.objects.filter
    assert_found(results(account="injection"), "result of ALFA's injection", cct_on_sales_eur=-99)
    assert_found(results(account="withdrawal"), "result of ALFA's withdrawal", imbalance_sold_eur=1)
    assert_found(results(operator="BETA"), "result of BETA's blank account")
    assert_found(SettledDay.objects.all(), "part in the default estimate", spread_eur=0)
    assert_found(Exposure.objects.filter(source="pce-cct"), "exposure of ALFA is not its CCT")
    owed = Exposure.objects.filter(operator="BETA", source="trades:PCE")
    assert_found(owed, "exposure of BETA is not its programme imbalance")


def test_a_payment_and_a_later_annulment_make_no_difference(desk):
    trade(desk)
    desk.market.advance(at(MONDAY + timedelta(7), 9))
    record_payment(STAFF, "ALFA", Share.PCE, DAY, due_eur("ALFA", Share.PCE, MONDAY))
    annul_session(STAFF, DAY, "MGP", "wrong limits")
    assert findings() == []


def test_a_changed_capacity_expiry_or_suspension_fails_the_audit(desk):
    market = desk.market
    fund(market, "FLEX", 1000, last_day=DAY)
    fund(market, "BETA", 1000, last_day=DUE + timedelta(9))
    # ALFA's deposit is confirmed late but arrived in time, and part of it goes back afterwards.
    owe(50_000)
    owe(50_000, operator="DELTA")
    deposit = declare(market, 10_000)
    review_until(market, at(DUE, 11))
    confirm(deposit, at(DUE, 10))
    owe(0)
    withdraw_guarantee(STAFF, deposit, Decimal(9_999))
    assert AdjustmentRequest.objects.exclude(suspended_at=None).get().operator_id == "DELTA"
    assert findings() == []

    sureties = Guarantee.objects.filter(kind="surety").filter
    assert_found(sureties(operator="FLEX"), "of FLEX should have expired", status="confirmed")
    assert_found(sureties(operator="BETA"), "of BETA expired before its last day", status="expired")
    assert_found(sureties(operator="BETA"), "MGP/MI capacity of BETA is not", amount_eur=1001)
    steps = Recalculation.objects.filter
    assert_found(steps(cause="expiry"), "of FLEX is not what its terms give", capacity_eur=1)
    assert_found(steps(operator="BETA"), "PCE capacity of BETA is not what its guarantees")
    lines = Exposure.objects.filter(operator="DELTA")
    assert_found(lines, "PCE capacity of DELTA is not what its guarantees")
    assert_found(lines, "DELTA test 2026-03-10 is not the sum of its lines", packed_lines=[])
    request = AdjustmentRequest.objects.filter
    assert_found(request(operator="DELTA"), "DELTA did not end as", suspended_at=None)
    assert_found(request(operator="ALFA"), "ALFA did not end as", suspended_at=at(DUE, 11))
    assert_found(request(operator="DELTA"), "DELTA passed its deadline unjudged", judged_at=None)
    assert_found(request(operator="DELTA"), "not due on the third", due_at=at(DAY, 10, 30))


def test_positions_imported_after_the_gate_make_no_difference(desk):
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_GAS,sell,60,1,10,0"))
    desk.market.positions({"B_GAS": -5})
    session = Session.objects.get()
    prices = {"NORD": np.full(96, 80_000_000), PUN_INDEX: np.full(96, 70_000_000)}
    publish_prices(session, prices, at(EVE, 8))
    desk.market.advance(at(EVE, 12, 1))
    desk.market.positions({"B_GAS": -8})
    assert (AccountResult.objects.get(operator="ALFA").cct_eur, findings()) == (100, [])
