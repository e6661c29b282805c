"""A deposit of 1,000 € at a share of 50% guarantees 485 €."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from guarantees.cover.models import Cause, Exposure, Guarantee, Recalculation, Share
from guarantees.cover.rules.weeks import Line, VatSide
from guarantees.cover.services import guarantees, terms
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.services.confirmation import confirm_guarantee
from guarantees.cover.services.exposure import Posting, Uncovered, preview_exposure
from guarantees.cover.services.payments import record_payment
from markets.common import clock
from markets.common.actors import Role
from markets.common.faults import Forbidden, Refused
from markets.common.models import Notice
from markets.registry.models import Operator
from tests.guarantees.cover.stories import (
    MONDAY,
    capacity_eur,
    confirm,
    declare,
    last_cause,
    owe,
    review_until,
)
from tests.guarantees.funding import IBAN, fund, vat_code
from tests.market import DAY, EVE, STAFF, at

pytestmark = pytest.mark.both_databases
NEXT_MONDAY = MONDAY + timedelta(7)


@pytest.fixture
def deposit(market):
    return fund(market, "ALFA", 1000)


def refusal(act, *args, **kwargs):
    with pytest.raises(Refused) as caught:
        act(*args, **kwargs)
    return caught.value.faults[0].code


def pay(eur):
    return record_payment(STAFF, "ALFA", Share.PCE, DAY, D(eur))


def test_lines_replace_those_of_their_source_and_day_and_nothing_is_rounded(deposit):
    owe(300)
    owe("0.00000000025", side=VatSide.SALE)
    assert capacity_eur() == 485 - D("0.000000000305")
    assert Recalculation.objects.first().capacity_eur == capacity_eur()


def test_uncovered_lines_are_refused_with_the_missing_euros_and_change_nothing(deposit):
    owe(485, refuse_uncovered=True)
    kept = Recalculation.objects.count()
    with pytest.raises(Uncovered) as caught:
        owe(400, side=VatSide.SALE, refuse_uncovered=True)
    assert caught.value.missing_eur == {"ALFA": 3}
    assert (Recalculation.objects.count(), Exposure.objects.get().untaxed_eur) == (kept, -485)


def test_preview_stores_nothing(deposit):
    posting = Posting("ALFA", DAY, "test", [Line(D(-500), VatSide.NONE, "")])
    effect = preview_exposure(Share.PCE, [posting], clock.now())["ALFA"]
    assert (effect.after.capacity_eur, effect.missing_eur) == (-15, 15)
    assert not Exposure.objects.exists()


def test_new_vat_code_recalculates_its_own_side(deposit):
    owe(100, side=VatSide.SALE)
    owe(200, EVE, VatSide.PURCHASE)
    terms.set_vat_codes(STAFF, "ALFA", vat_code(0), vat_code(10))
    assert (capacity_eur(), last_cause()) == (485 - 110 - 200, Cause.VAT)


def test_new_guarantee_amount_recalculates_once_confirmed(market, deposit):
    declared = declare(market, 200)
    assert capacity_eur() == 485
    confirm(declared)
    assert (capacity_eur(), capacity_eur(Share.MARKETS), last_cause()) == (582, 582, "guarantee")
    assert refusal(confirm, declared) == "already_reviewed"


def test_expiry_recalculates_at_midnight_after_the_last_day(market, deposit):
    surety = fund(market, "ALFA", 2000, last_day=DAY)
    review_until(market, at(DAY, 23, 59))
    assert capacity_eur() == 1455
    review_until(market, at(DAY + timedelta(1), 0))
    surety.refresh_from_db()
    assert (capacity_eur(), last_cause(), surety.status) == (485, Cause.EXPIRY, "expired")


def test_surety_counts_from_its_first_day(market, deposit):
    confirm(declare(market, 1000, "surety", first_day=DAY))
    assert capacity_eur() == 485
    review_until(market, at(DAY, 0))
    assert capacity_eur() == 970


def test_payment_in_full_recalculates_and_a_partial_one_frees_no_capacity(market, deposit):
    owe("100.004", side=VatSide.SALE)
    owe(50, NEXT_MONDAY)
    assert refusal(pay, 122) == "week_not_ended"
    market.jump(at(NEXT_MONDAY, 9))
    assert pay(100).left_eur == 22
    assert capacity_eur() == 485 - 50 - D("122.00488")
    assert [refusal(pay, eur) for eur in ("22.01", "-1", "0", "0.001")] == ["not_owed"] * 4
    pay(22)
    assert (capacity_eur(), last_cause()) == (435, Cause.PAYMENT)


def test_correction_of_a_paid_week_weighs_by_its_difference(market, deposit):
    owe(100, side=VatSide.SALE)
    market.jump(at(NEXT_MONDAY, 9))
    pay(122)
    terms.set_vat_codes(STAFF, "ALFA", None, vat_code(10))
    owe(100, side=VatSide.SALE)
    assert capacity_eur() == 485
    owe(110, side=VatSide.SALE)
    assert capacity_eur() == 474
    # The cover takes today's VAT code, but a correction is billed with that of its line.
    assert pay("12.20").left_eur == 0


def test_adjustments_add_up_without_vat(deposit):
    for eur in (-10, -5):
        post_adjustment(STAFF, "ALFA", Share.PCE, DAY, D(eur), "Change of tax")
    assert capacity_eur() == 470


def test_amendment_replaces_the_surety_once_confirmed(market):
    surety = fund(market, "ALFA", 1000, last_day=DAY)
    amend = guarantees.amend_surety
    amendment = amend(market.actor("ALFA"), surety, D(2000), date(2026, 12, 31))
    assert refusal(amend, market.actor("ALFA"), surety, D(1)) == "amendment_pending"
    assert refusal(owe, 1, refuse_uncovered=True) == "insufficient_guarantee"
    confirm(amendment)
    owe(900, refuse_uncovered=True)
    assert capacity_eur() == 70
    assert refusal(confirm, amend(market.actor("ALFA"), amendment, D(1000))) == (
        "insufficient_guarantee"
    )


def test_withdrawal_that_would_leave_a_capacity_negative_is_refused(market, deposit):
    owe(388)
    withdraw, actor = guarantees.withdraw_guarantee, market.actor("ALFA")
    assert refusal(withdraw, actor, deposit, D("200.01")) == "insufficient_guarantee"
    assert (Guarantee.objects.get().status, capacity_eur()) == ("confirmed", 97)
    assert withdraw(actor, deposit, D(200)).amount_eur == 800
    assert capacity_eur() == 0
    assert refusal(withdraw, actor, deposit) == "not_confirmed"


def test_change_of_shares_that_would_leave_a_capacity_negative_is_refused(market, deposit):
    owe(388)
    change, actor = terms.change_terms, market.actor("ALFA")
    assert refusal(change, actor, "ALFA", pce_percent=D("39.99")) == "insufficient_guarantee"
    assert refusal(change, actor, "ALFA", pce_percent=D(51)) == "shares_above_whole"
    assert change(actor, "ALFA", pce_percent=D(40)).others_percent == 10
    assert (capacity_eur(), last_cause()) == (0, Cause.SHARES)


def test_public_administration_gives_deposits_only(market, deposit):
    earlier = declare(market, 10, "surety")
    Operator.objects.filter(code="ALFA").update(is_public_administration=True)
    assert refusal(declare, market, 10, "surety") == refusal(confirm, earlier) == "deposits_only"
    assert confirm(declare(market, 10)).status == "confirmed"


def test_deposit_needs_the_registered_iban_a_value_date_and_to_have_arrived(market, deposit):
    declared, now = declare(market, 10), clock.now()
    other = "DE89370400440532013000"
    assert refusal(confirm_guarantee, STAFF, declared, now, EVE, other) == "wrong_iban"
    assert refusal(confirm_guarantee, STAFF, declared, now, None, IBAN) == "missing_value"
    assert refusal(confirm_guarantee, STAFF, declared, at(DAY, 9), EVE, IBAN) == "in_the_future"
    assert refusal(terms.register_iban, STAFF, "ALFA", other[:-1] + "1") == "invalid_iban"
    confirm_guarantee(STAFF, declared, now, EVE, "it60 x054 2811 1010 0000 0123 456")
    assert declared.iban == IBAN


def test_only_managers_declare_and_only_staff_confirm(market, deposit):
    for actor in (market.actor("ALFA", Role.TRADER), market.actor("BETA")):
        with pytest.raises(Forbidden):
            guarantees.declare_guarantee(actor, "ALFA", "deposit", D(1))
    with pytest.raises(Forbidden):
        confirm_guarantee(market.actor("ALFA"), declare(market, 1), clock.now(), EVE, IBAN)


def test_warning_comes_at_the_operators_level_once_a_day(market, deposit):
    warnings = Notice.objects.filter(kind="cover/low_capacity")
    terms.change_terms(market.actor("ALFA"), "ALFA", warning_percent=20)
    owe(388)
    assert not warnings.exists()
    owe("388.01")
    owe(400)
    assert warnings.get().facts["capacity_eur"] == "96.99"


def test_warning_comes_the_operators_number_of_days_before_a_surety_expires(market):
    warnings = Notice.objects.filter(kind="cover/expiring")
    fund(market, "ALFA", 1000, last_day=date(2026, 3, 13))
    terms.change_terms(market.actor("ALFA"), "ALFA", warning_days=3)
    review_until(market, at(DAY, 12))
    assert not warnings.exists()
    review_until(market, at(date(2026, 3, 12), 12))
    assert warnings.get().updated_at == at(date(2026, 3, 11), 0)
