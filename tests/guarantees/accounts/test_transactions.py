from datetime import timedelta
from decimal import Decimal

import pytest

from guarantees.accounts.models import AccountDay, AccountOffer, Transaction
from guarantees.accounts.queries.own import accounts_of
from guarantees.accounts.services import transactions
from guarantees.accounts.services.request_tables import submit_requests
from guarantees.cover.models import Cause, Recalculation
from markets.common.actors import Role
from markets.common.models import Notice, Submission
from markets.messaging.wording import in_words
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from markets.timetable.services.schedule import schedule_rulebook, withdraw_rulebook
from tests.guarantees.accounts.desk import Desk, acknowledgements, exposure, last_cause, refusal
from tests.guarantees.funding import stored_capacity
from tests.market import DAY, EVE, STAFF, accepted, at, upload

# 1 MW for a day at the least estimate, with VAT.
MW_DAY_EUR = 24 * Decimal("1.22")
LATER = DAY + timedelta(days=3)


def net_mw(desk, operator, day=DAY, hour=1):
    found = accounts_of(desk.actors[operator], day)
    return {each.account: each.net_kw[hour - 1] / 1000 for each in found if each.net_kw.any()}


def test_a_good_confirmation_is_told_to_both_and_moves_both_positions(desk):
    desk.contract(-10, other_account="withdrawal")
    assert acknowledgements("ALFA") == [("pce-request", "Accept"), ("pce-confirmation", "Accept")]
    assert acknowledgements("BETA") == [("pce-confirmation", "Accept")]
    assert (net_mw(desk, "ALFA"), net_mw(desk, "BETA")) == ({"injection": -10}, {"withdrawal": 10})
    assert Submission.objects.filter(operator="ALFA").first().username == "BETA"


def test_a_failed_confirmation_is_told_to_its_sender_alone(desk):
    deal = desk.request(-10)
    assert refusal(desk.confirm, deal, "injection").code == "over_margin"
    assert acknowledgements("ALFA") == [("pce-request", "Accept")]
    assert acknowledgements("BETA") == [("pce-confirmation", "Reject")]
    assert desk.confirm(deal, "withdrawal").state == "confirmed"


def test_a_refusal_says_by_how_many_mw_and_changes_nothing(desk):
    history = Recalculation.objects.count()
    fault = refusal(desk.request, "-490.001")
    assert (fault.facts["excess_mw"], fault.facts["margin_mw"]) == ("0.001", "490.000")
    assert acknowledgements("ALFA") == [("pce-request", "Reject")]
    assert Transaction.objects.count() == AccountDay.objects.count() == 0
    assert Recalculation.objects.count() == history
    assert desk.request(-490).state == "pending"


def test_a_refusal_says_by_how_many_euros(desk):
    desk.estimate(50)
    # 40 × 24 × 50 × 1.22 = 58,560 against 48,500.
    assert refusal(desk.request, -40).facts == {"missing_eur": "10060.00"}
    assert exposure() == 0


def test_a_pending_request_counts_only_where_it_adds_to_the_position(desk):
    desk.contract(-400)
    purchase = desk.request(300)
    assert exposure() == -400 * MW_DAY_EUR
    assert refusal(desk.request, -100).facts["excess_mw"] == "10.000"
    desk.confirm(purchase)
    assert exposure() == -100 * MW_DAY_EUR
    assert desk.request(-100).state == "pending"


def test_the_margin_is_that_of_each_day_and_of_the_hours_tightest_quarter(desk):
    middle = DAY + timedelta(days=1)
    accepted(desk.market.margins("unit,period,min_mw,max_mw\nA_GAS,6,0,0\n", middle))
    facts = refusal(desk.request, -300, last_day=LATER).facts
    assert (facts["day"], facts["hour"], facts["excess_mw"]) == (str(middle), 2, "10.000")
    assert desk.request(-300, first_day=middle + timedelta(days=1), last_day=LATER).pk


def test_a_position_above_a_shrunken_margin_may_still_be_reduced(desk):
    desk.contract(-490)
    accepted(desk.market.margins("unit,period,min_mw,max_mw\nA_GAS,,0,0\n"))
    desk.contract(10)
    assert net_mw(desk, "ALFA") == {"injection": -480}


def test_a_blank_account_is_not_checked(desk):
    desk.contract(-9000, "blank", by="DELTA")
    assert (net_mw(desk, "DELTA"), exposure("DELTA")) == ({"blank": -9000}, 0)


def test_a_free_curve_is_split_among_the_accounts(desk):
    desk.contract(-10, hour=3, accounts={"injection": 7500, "storage": 2500})
    assert net_mw(desk, "ALFA", hour=3) == {"injection": -7.5, "storage": -2.5}
    assert exposure() == Decimal("-12.2")


def test_case_a_a_net_sale_on_an_injection_account_bears_the_estimate(desk):
    desk.estimate(5)
    desk.contract(-10, other_account="withdrawal")
    assert (exposure("ALFA"), exposure("BETA")) == (-1464, 0)


@pytest.mark.parametrize("mw", [-10, 10])
def test_case_b_either_side_of_a_storage_account_bears_the_estimate(desk, mw):
    desk.estimate(5)
    desk.request(mw, "storage")
    assert exposure() == -1464


def test_under_the_consultation_every_account_bears_the_estimate(db):
    desk = Desk(rulebook="tide-consultation")
    desk.contract(-10, "blank", "withdrawal")
    assert exposure("ALFA") == exposure("BETA") == -10 * MW_DAY_EUR


def test_a_new_rulebook_changes_which_positions_bear_the_estimate(desk):
    desk.contract(-10, "blank", first_day=DAY, last_day=LATER)
    assert exposure() == 0
    rulebook = schedule_rulebook(STAFF, "Trial", LATER, "tide-consultation")
    assert exposure("ALFA") == exposure("BETA") == -10 * MW_DAY_EUR
    withdraw_rulebook(STAFF, rulebook)
    assert exposure("ALFA") == exposure("BETA") == 0


def test_a_cancelled_request_recalculates_the_capacity(desk):
    deal = desk.request(-10)
    assert (exposure(), last_cause()) == (-10 * MW_DAY_EUR, Cause.REQUEST)
    transactions.cancel_transaction(desk.actors["ALFA"], deal)
    assert (exposure(), last_cause()) == (0, Cause.CANCELLATION)
    assert refusal(desk.confirm, deal).code == "wrong_state"


def test_a_new_estimate_recalculates_the_capacity(desk):
    desk.contract(-10, last_day=LATER)
    desk.estimate(200)
    assert (exposure(), last_cause()) == (-10 * (200 + 3) * MW_DAY_EUR, Cause.ESTIMATE)
    assert stored_capacity("ALFA").capacity_eur < 0
    desk.estimate(None)
    assert exposure() == -10 * 4 * MW_DAY_EUR


def test_a_refused_request_frees_its_cover_and_is_told_to_both(desk):
    transactions.refuse_transaction(desk.actors["BETA"], desk.request(-10))
    assert exposure() == 0
    assert acknowledgements("ALFA")[-1] == ("pce-request", "Reject")
    assert acknowledgements("BETA") == [("pce-refusal", "Accept")]


def test_a_request_expires_whole_at_the_gate_of_its_first_day(desk):
    due, later = desk.request(-10, last_day=LATER), desk.request(-1, first_day=LATER)
    desk.market.jump(at(EVE, 10))
    assert refusal(desk.confirm, due).code == "gate_closed"
    desk.market.advance(at(EVE, 10, 1))
    states = dict(Transaction.objects.values_list("id", "state"))
    assert states == {due.pk: "expired", later.pk: "pending"}
    assert exposure() == -MW_DAY_EUR
    assert acknowledgements("ALFA")[-1] == ("pce-request", "Reject")
    notice = in_words(Notice.objects.get(operator="BETA", key=due.pk))
    assert notice.subject == "The request deal-1 has expired unconfirmed"


def test_suspension_revokes_requests_and_offers_but_no_confirmed_transaction(desk):
    desk.contract(-5)
    desk.request(-10)
    theirs = desk.request(-1, by="BETA", to="ALFA")
    accepted(desk.offer("A_GAS,sell,60,1,5,0"))
    suspend(STAFF, Operator.objects.get(code="ALFA"), "unpaid")
    states = list(Transaction.objects.order_by("id").values_list("state", flat=True))
    assert states == ["confirmed", "revoked", "pending"]
    assert exposure() == -5 * MW_DAY_EUR
    assert refusal(desk.request, -1).code == refusal(desk.confirm, theirs).code == "suspended"
    desk.market.advance(at(EVE, 11, 31))
    assert not AccountOffer.objects.current().exists()


@pytest.mark.parametrize(
    ("changes", "code", "column"),
    [
        ({"to": "ALFA"}, "unknown_code", "counterparty"),
        ({"to": "TERNA"}, "unknown_code", "counterparty"),
        ({"matching_code": "deal-1"}, "duplicate", "matching_code"),
        ({"first_day": EVE}, "gate_closed", "first_day"),
        ({"last_day": EVE}, "bad_day", "last_day"),
        ({"last_day": EVE + timedelta(days=61)}, "not_open", "last_day"),
        ({"profile": "WEND"}, "no_energy", "profile"),
        ({"quantity_kw": -1}, "missing_value", "quantity_mw"),
        ({"accounts": {"injection": 9999}}, "bad_share", "accounts"),
        ({"hour": 25}, "no_such_period", "period"),
        ({"hour": 1, "first_day": LATER}, "other_day", "day"),
    ],
)
def test_an_invalid_request_is_rejected_with_its_cause(desk, changes, code, column):
    desk.request(-1)
    fault = refusal(desk.request, -1, **changes)
    assert (fault.code, fault.column) == (code, column)
    assert acknowledgements("ALFA")[-1] == ("pce-request", "Reject")


def test_each_step_is_for_one_party_and_its_traders(desk):
    deal, viewer = desk.request(-1), desk.market.actor("BETA", Role.VIEWER)
    steps = [
        (transactions.refuse_transaction, desk.actors["ALFA"]),
        (transactions.refuse_transaction, viewer),
        (transactions.cancel_transaction, desk.actors["BETA"]),
    ]
    assert {refusal(step, actor, deal).code for step, actor in steps} == {"forbidden"}


def test_a_preview_gives_the_capacity_and_stores_nothing(desk):
    desk.estimate(50)
    preview = transactions.preview_request(desk.actors["ALFA"], desk.terms(-40))
    assert (preview.effect.before.capacity_eur, preview.effect.after.capacity_eur) == (
        48500,
        -10060,
    )
    assert [fault.code for fault in preview.faults] == ["insufficient_guarantee"]
    assert (AccountDay.objects.count(), acknowledgements("ALFA")) == (0, [])


def test_a_refused_row_of_a_table_blocks_no_other(desk):
    header = "matching_code,counterparty,side,account,profile,first_day,last_day,quantity_mw\n"
    rows = (f"c{mw},BETA,sell,injection,PKLD,{DAY},{DAY},{mw}\n" for mw in (400, 100, 90))
    sent = submit_requests(desk.actors["ALFA"], upload(header + "".join(rows)))
    assert (sent.status, sent.stored_count) == ("Partial", 2)
    assert [(fault.row, fault.code) for fault in sent.faults] == [(3, "over_margin")]
    assert exposure() == -490 * MW_DAY_EUR / 2
