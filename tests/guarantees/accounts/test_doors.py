from django.urls import reverse

from guarantees.accounts import models
from guarantees.cover.models import Guarantee
from markets.common.models import Submission
from tests.admin_client import AdminClient, refusals
from tests.api import Api, refusal
from tests.guarantees.accounts.desk import exposure
from tests.market import DAY, accepted

DAYS = {"first_day": str(DAY), "last_day": str(DAY)}
TERMS = DAYS | {"counterparty": "BETA", "matching_code": "api-1", "side": "sell"}


def test_a_free_curve_is_requested_and_confirmed_through_the_api(desk):
    alfa, beta = Api.of(desk.market, "ALFA"), Api.of(desk.market, "BETA")
    curve = {"profile": "curve", "curve": [{"day": str(DAY), "quantity_mw": ["10", "2.5"]}]}
    body = TERMS | curve | {"accounts": {"injection": "1"}}
    assert alfa.post("pce-previews/", body).json()["capacity_after_eur"] == "48484.75"
    one = f"pce-transactions/{alfa.post('pce-transactions/', body).json()['id']}/"

    failed = beta.post(f"{one}confirm/", {"accounts": {"storage": "1"}})
    assert refusal(failed) == (422, "over_margin", None)
    assert Submission.objects.get(pk=failed.json()["acknowledgement"]).status == "Reject"
    shares = {"blank": "0.2000", "withdrawal": "0.8000"}
    assert beta.post(f"{one}confirm/", {"accounts": shares}).json()["state"] == "confirmed"

    seen = beta.get(one).json()
    assert (seen["side"], seen["accounts"]) == ("buy", shares)
    (account,) = beta.rows("energy-accounts/", day=DAY, account="withdrawal")
    assert account["net_mw"][:3] == ["8.000", "2.000", "0.000"]
    assert alfa.rows("pce-statements/")[0]["estimate_eur"] == "-12.50"


def test_the_template_covers_the_net_position_once_it_is_priced(desk, client):
    desk.contract(-120, hour=2)
    client.force_login(desk.market.user("ALFA"))
    lines = client.get(reverse("accounts:offers_template", args=[DAY])).text.splitlines()
    accepted(desk.offer(*(f"{line.split(',', 1)[1]}0" for line in lines[1:])))
    offers = Api.of(desk.market, "ALFA").rows("cet-offers/", day=DAY)
    assert [(offer["portfolio"], offer["admitted_mw"]) for offer in offers] == [
        ("A_FARM", ["40.000"]),
        ("A_FLEX", ["80.000"]),
    ]


def test_staff_set_the_estimate_and_read_every_row_in_the_admin(desk):
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_FLEX,sell,60,1,10,0"))
    staff = AdminClient(desk.market.user(None))
    assert refusals(staff.act("accounts_cctestimate_set", estimate="5", **DAYS)) is None
    assert exposure() == -61
    desk.clear()
    assert "first_day" in refusals(staff.act("accounts_cctestimate_set", estimate="6", **DAYS))
    for name in ("Transaction", "AccountDay", "AccountOffer", "AccountResult", "CctEstimate"):
        row = getattr(models, name).objects.first()
        page = reverse(f"admin:accounts_{name.lower()}_change", args=[row.pk])
        assert staff.get(page).status_code == 200


def test_the_preview_explains_an_expiring_surety_and_leads_to_the_cure(desk):
    Guarantee.objects.filter(operator="ALFA").update(kind="surety", last_day=DAY)
    body = TERMS | {"profile": "BSLD", "quantity_mw": "10"}
    api = Api.of(desk.market, "ALFA")
    preview = api.post("pce-previews/", body | {"accounts": {"injection": "1"}}).json()
    # 240 MWh at 1 €/MWh and 22% VAT are 292.80 €, of which each euro paid in covers 0.485.
    assert preview["top_up_eur"] == "603.72"
    assert (preview["lapse"]["last_day"], preview["lapse"]["still_missing_eur"]) == (
        str(DAY),
        "0.00",
    )
    form = body | {"account": "injection", "preview": "1"}
    page = AdminClient(desk.market.user("ALFA")).post(reverse("accounts:request"), form).text
    assert "the first expires on 2026-03-10" in page
    assert "Extend the sureties to" in page
    assert f"{reverse('cover:guarantees')}?pay_in=603.72" in page
