from decimal import Decimal as D

import pytest
from django.urls import reverse
from django.utils import translation

from guarantees.cover.models import Guarantee, Share, Terms
from guarantees.cover.services.confirmation import reject_guarantee
from guarantees.cover.services.guarantees import withdraw_guarantee
from markets.common.models import Notice
from markets.messaging.wording import in_words
from tests.admin_client import AdminClient, refusals
from tests.api import Api, refusal
from tests.guarantees.cover.stories import capacity_eur, confirm, declare, owe, review_until
from tests.guarantees.funding import IBAN, fund
from tests.market import DAY, EVE, STAFF, at

QUESTION = {"share": "pce", "side": "sale", "day": DAY, "energy_mwh": 100, "price_eur": 5}


@pytest.fixture
def api(market):
    fund(market, "ALFA", 1000)
    return Api.of(market, "ALFA")


def test_api_tells_the_capacity_its_lines_its_history_and_what_to_pay(api):
    owe("582.001")
    markets, pce = api.rows("capacities/")
    assert (pce["capacity_eur"], pce["top_up_eur"], pce["state"]) == ("-97.00", "200.01", "short")
    assert (pce["weeks"][0]["settled_by"], markets["state"]) == ("2026-03-22", "covered")
    assert api.rows("exposure-lines/", share="pce", week=DAY)[0]["with_vat_eur"] == "-582.00"
    assert api.rows("recalculations/", share="pce")[0]["cause"] == "estimate"
    assert api.rows("adjustment-requests/", state="open")[0]["amount_eur"] == "200.01"


def test_what_if_says_what_is_missing_and_which_deposit_would_do(api, market, client):
    outlook = api.get("capacity-outlook/", **QUESTION).json()
    assert (outlook["missing_eur"], outlook["top_up_eur"]) == ("125.00", "257.74")
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("cover:what_if"), QUESTION | {"deposit_eur": "257.74"})
    assert "Your guarantee would cover it." in page.text


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"amount_eur": "0"}, "amount_eur"),
        ({"amount_eur": "1.001"}, "amount_eur"),
        ({"amount_eur": "NaN"}, "amount_eur"),
        ({"last_day": "2026-03-08"}, "last_day"),
        ({"first_day": "2026-04-02", "last_day": "2026-04-01"}, None),
        ({"kind": "deposit", "last_day": "2026-04-01"}, None),
    ],
)
def test_api_refuses_a_guarantee_that_makes_no_sense(api, body, field):
    status, _, named = refusal(
        api.post("guarantees/", {"kind": "surety", "amount_eur": "5"} | body)
    )
    assert (status, named, Guarantee.objects.count()) == (422, field, 1)


def test_api_declares_withdraws_and_shares_out(api):
    declared = api.post("guarantees/", {"kind": "deposit", "amount_eur": "5"}).json()
    confirm(Guarantee.objects.get(pk=declared["id"]))
    assert api.post(f"guarantees/{declared['id']}/withdraw/").json()["status"] == "withdrawn"
    assert api.patch("guarantee-terms/", {"pce_percent": "10"}).json()["others_percent"] == "40.00"
    assert capacity_eur() == 97


def test_history_sorts_by_amount_and_not_by_text(api, market, client):
    for eur in (476, 385):
        owe(eur)
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("cover:history"), {"sort": "capacity_eur"})
    assert [row.capacity_eur for row in page.context["table"].data] == [9, 100, 485, 485]


def test_staff_set_up_an_operator_confirm_its_deposit_and_record_its_payment(market):
    admin, alfa = AdminClient(market.user(None)), {"operator": "ALFA"}

    def act(*args, **fields):
        assert refusals(admin.act(*args, **fields)) is None

    act("cover_vatcode_new", code="V10", description="Reduced", rate_percent="10")
    act("cover_terms_vat", sale_vat="V10", **alfa)
    act("cover_terms_iban", iban=IBAN, **alfa)
    act("cover_guarantee_new", kind="deposit", amount_eur="1000", **alfa)
    deposit, arrival = (
        Guarantee.objects.get(),
        {"arrived_at": "2026-03-09 13:00", "value_date": EVE},
    )
    assert "iban" in refusals(admin.act("cover_guarantee_confirm", deposit, iban="IT00", **arrival))
    act("cover_guarantee_confirm", deposit, iban=IBAN, **arrival)
    act("cover_payment_adjust", share="pce", day="2026-03-01", amount_eur="-85", reason="x", **alfa)
    assert (capacity_eur(), Terms.objects.get().vat) == (400, (D("0.22"), D("0.1")))
    act("cover_payment_new", share="pce", week="2026-03-01", amount_eur="85", **alfa)
    assert capacity_eur() == 485
    for table in ("guarantee", "recalculation", "payment"):
        url = reverse(f"admin:cover_{table}_changelist")
        assert "ALFA" in admin.get(url, {"o": "4.5"}).text


@pytest.mark.parametrize("language", ["en", "it"])
def test_every_notice_reads_in_words_and_leads_to_a_page(market, language):
    deposit = fund(market, "ALFA", 1000)
    fund(market, "ALFA", 10, last_day=DAY)
    owe(999, share=Share.MARKETS)
    owe(480, share=Share.MARKETS)
    withdraw_guarantee(market.actor("ALFA"), deposit, D(1))
    reject_guarantee(STAFF, declare(market, 5), "Unsigned")
    review_until(market, at(DAY, 1))
    notices = Notice.objects.filter(kind__startswith="cover/")
    assert len({notice.kind for notice in notices}) == 7
    with translation.override(language):
        for words in map(in_words, notices):
            assert words.path.startswith(("/guarantees/", "/admin/cover/"))
            assert words.body
