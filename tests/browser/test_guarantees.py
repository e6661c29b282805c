"""ALFA's deposit guarantees 485 € on the PCE. It sells 240 MWh, which weigh 292.80 € per €/MWh."""

from datetime import date

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from guarantees.cover.models import Guarantee
from markets.messaging.mail import send_due_mail
from tests.guarantees.cover.stories import review_until
from tests.guarantees.funding import IBAN, fund
from tests.market import EVE, Market, at
from tests.markets.auctions.site.offering import offer, standing

FLOW_DAY = date(2026, 3, 16)
DEADLINE = at(date(2026, 3, 12), 10, 30)


@pytest.fixture
def market(page):
    market = Market.small()
    fund(market, "ALFA", 1000)
    return market


def send(page, button, **fields):
    for name, value in fields.items():
        field = page.locator(f"form[method=post] [name={name}]")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()


def request_sale(page):
    page.goto(reverse("accounts:request"))
    send(
        page,
        "Send the request",
        counterparty="DELTA",
        matching_code="SPRING",
        side="sell",
        profile="BSLD",
        quantity_mw=10,
        account="injection",
        first_day=FLOW_DAY,
        last_day=FLOW_DAY,
    )
    expect(page.get_by_role("heading", name="SPRING")).to_be_visible()
    return page.url


def double_the_estimate(page):
    page.goto(reverse("admin:accounts_cctestimate_set"))
    send(page, "Set the estimate", first_day=FLOW_DAY, last_day=FLOW_DAY, estimate=2)


def test_higher_estimate_brings_an_adjustment_request_that_a_deposit_closes(
    market, page, sign_in, assert_accessible, mailoutbox
):
    sign_in(market.user("ALFA"))
    transaction = request_sale(page)
    sign_in(market.user("DELTA"))
    page.goto(transaction)
    send(page, "Confirm", account="blank")
    expect(page.locator(".badge.good")).to_have_text("Confirmed")

    sign_in(market.user(None))
    double_the_estimate(page)
    send_due_mail()
    (mail,) = [mail for mail in mailoutbox if "Adjustment request" in mail.subject]
    assert mail.to == [market.user("ALFA").email]
    # 585.60 € against 485, and 100.60 / 0.485 rounded up.
    assert "at least 207.43 € before 10:30" in mail.body

    sign_in(market.user("ALFA"))
    expect(page.locator(".demand")).to_contain_text("12 Mar 2026, 10:30")
    page.goto(reverse("cover:overview"))
    expect(page.locator("#gauge-pce")).to_contain_text("-100.60 €")
    assert_accessible(page)
    page.get_by_role("link", name="Mon 16 Mar 2026").click()
    expect(page.get_by_role("row").filter(has_text="Estimated CCT")).to_contain_text("-585.60")
    assert_accessible(page)
    page.go_back()
    page.locator(".demand").get_by_role("link", name="Declare a guarantee").click()
    expect(page.get_by_label("Amount (€)")).to_have_value("207.43")
    assert_accessible(page)
    send(page, "Declare")

    sign_in(market.user(None))
    page.goto(reverse("admin:cover_guarantee_confirm", args=[Guarantee.objects.first().pk]))
    send(page, "Confirm", arrived_at="2026-03-09 14:00", value_date=EVE, iban=IBAN)

    sign_in(market.user("ALFA"))
    expect(page.locator("#gauge-pce strong")).to_have_text("0.00 €")
    expect(page.locator(".demand")).to_have_count(0)
    page.goto(reverse("cover:history"))
    expect(page.locator("#requests-table .badge")).to_have_text("Closed")
    assert_accessible(page)


def test_missed_deadline_suspends_the_operator_and_revokes_what_was_open(market, page, sign_in):
    offer(market, "A_GAS,open,sell,60,1,50,90", day=FLOW_DAY)
    assert standing(market, day=FLOW_DAY) == [("open", 1, 50)]
    sign_in(market.user("ALFA"))
    transaction = request_sale(page)
    sign_in(market.user(None))
    double_the_estimate(page)

    review_until(market, DEADLINE)

    page.goto(reverse("admin:registry_operator_changelist"))
    expect(page.get_by_role("row").filter(has_text="ALFA")).to_contain_text("Suspended")
    sign_in(market.user("ALFA"))
    expect(page.get_by_text("Your operator is suspended").first).to_be_visible()
    page.goto(transaction)
    expect(page.locator(".facts .badge")).to_have_text("Revoked")
    assert standing(market, day=FLOW_DAY) == []
