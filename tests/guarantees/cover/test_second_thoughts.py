"""Declarations taken back, VAT codes left alone, and refusals that an expiry causes."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse

from guarantees.cover.models import AdjustmentRequest, Guarantee, Terms
from guarantees.cover.rules.capacity import Capacity, Pledge, lapse_behind, missing_eur
from guarantees.cover.services.confirmation import take_back_declaration
from guarantees.cover.services.exposure import Uncovered
from guarantees.cover.services.guarantees import amend_surety
from markets.common.faults import Refused
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.registry.models import Operator
from tests.admin_client import AdminClient, refusals
from tests.guarantees.cover.stories import MONDAY, confirm, declare, owe, review_until
from tests.guarantees.funding import fund, vat_code
from tests.market import DAY


def test_a_declaration_is_taken_back_or_reviewed_but_never_both(market):
    fund(market, "ALFA", 100)
    taken, confirmed = declare(market, 5), declare(market, 7)
    confirm(Guarantee.objects.get(pk=confirmed.pk))
    page = AdminClient(market.user("ALFA")).post(
        reverse("cover:take_back", args=[taken.pk]), follow=True
    )
    assert "Taken back: Deposit of 5.00 € by ALFA, declared on 9 Mar 2026" in page.text
    notice = Notice.objects.get(kind="cover/declared", key=taken.pk)
    assert in_words(notice).subject == "ALFA has taken back its declaration of 5.00 €"
    # Both still read "declared" here, as they would on a stale page.
    with pytest.raises(Refused, match="taken back"):
        confirm(taken)
    with pytest.raises(Refused, match="reviewed already"):
        take_back_declaration(market.actor("ALFA"), confirmed)


def test_an_amendment_taken_back_by_the_api_makes_room_for_another(market):
    surety, alfa = fund(market, "ALFA", 100, last_day=DAY), market.actor("ALFA")
    url = reverse("api:take_back_guarantee", args=[amend_surety(alfa, surety, Decimal(9)).pk])
    api = Client(headers={"Authorization": f"Bearer {market.token('ALFA')}"})
    assert api.post(url).json()["status"] == "taken-back"
    assert api.post(url).json()["code"] == "taken_back"
    assert amend_surety(alfa, surety, Decimal(90)).replaces.amount_eur == 100


def test_a_deadline_that_waited_for_a_declaration_falls_when_it_is_taken_back(market):
    fund(market, "ALFA", 100)
    owe(1000)
    declared = declare(market, 5000)
    review_until(market, AdjustmentRequest.objects.get().due_at + timedelta(minutes=1))
    assert not Operator.objects.get(code="ALFA").is_suspended
    take_back_declaration(market.actor("ALFA"), declared)
    assert Operator.objects.get(code="ALFA").is_suspended


def test_setting_one_sides_vat_leaves_the_other(market):
    fund(market, "ALFA", 100, vat=10)
    vat_code(4)
    staff = AdminClient(market.user(None))
    assert not refusals(staff.act("cover_terms_vat", operator="ALFA", sale_vat="V4"))
    form = staff.get(reverse("admin:cover_terms_vat-codes", args=["ALFA"])).context["form"]
    assert form.initial == {"purchase_vat": "V10", "sale_vat": "V4"}
    staff.act("cover_terms_vat-codes", Terms("ALFA"), purchase_vat="-", sale_vat="V4")
    assert Terms.objects.get().vat == (Decimal("0.22"), Decimal("0.04"))
    twin = {"code": "v4", "description": "x", "rate_percent": 4}
    assert "code" in refusals(staff.act("cover_vatcode_new", **twin))


def test_a_refusal_names_the_expiry_behind_it(market):
    fund(market, "ALFA", 1000, last_day=DAY)
    with pytest.raises(Uncovered, match=r"by 100.00 €.*1000.00 €.*expires on 2026-03-10"):
        owe(100, refuse_uncovered=True)


def test_extending_the_sureties_leaves_exactly_what_the_lapse_says():
    rng, seen = random.Random(15), 0
    for _ in range(500):
        days = [rng.choice([None, MONDAY + timedelta(rng.randrange(40))]) for _ in range(3)]
        pledges = [Pledge(Decimal(rng.randrange(1, 300)), day) for day in days]
        weeks = {MONDAY + timedelta(7 * n): Decimal(rng.randrange(-99, 30)) for n in range(4)}
        deeper = weeks | {rng.choice(list(weeks)): Decimal(rng.randrange(-400, 0))}

        def change(until, pledges=pledges, both=(weeks, deeper)):
            held = [Pledge(eur, day and max(day, until)) for eur, day in pledges]
            return [Capacity(held, Decimal(1), each) for each in both]

        if lapse := lapse_behind(*change(date.min)):
            seen += 1
            assert missing_eur(*change(lapse.settled_by)) == lapse.still_missing_eur
            assert lapse.still_missing_eur < missing_eur(*change(date.min))
    assert seen > 50


def test_a_posted_adjustment_is_named_and_listed_for_staff_and_its_operator(market):
    fund(market, "ALFA", 1000)
    staff = AdminClient(market.user(None))
    given = {"operator": "ALFA", "share": "pce", "day": DAY, "reason": "Meter fault"}
    page = staff.get(staff.act("cover_payment_adjust", amount_eur="-85.50", **given).url)
    (said,) = map(str, page.context["messages"])
    assert all(
        part in said for part in ("ALFA", "-85.50", "10 Mar 2026", "now 399.50 € on the PCE")
    )
    (listed,) = (url for url, title in page.context["buttons"] if title == "Posted adjustments")
    assert "Meter fault" in staff.get(listed).text

    def history(operator):
        page = AdminClient(market.user(operator)).get(reverse("cover:history"))
        return [(row.reference, row.gross_eur) for row in page.context["adjustments"].data]

    assert (history("ALFA"), history("BETA")) == ([("Meter fault", Decimal("-85.50"))], [])
