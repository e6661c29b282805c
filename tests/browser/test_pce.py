from datetime import timedelta

from django.urls import reverse
from playwright.sync_api import expect

from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, accepted


def test_a_trader_weighs_a_request_and_follows_a_contract(page, sign_in, assert_accessible):
    desk, later = Desk(), DAY + timedelta(days=2)
    desk.contract(-10, other_account="withdrawal", last_day=later)
    desk.request(-25, by="BETA", to="ALFA", profile="PKLD", first_day=later)
    accepted(desk.offer("A_FLEX,sell,60,1,12,0"))
    desk.clear()

    sign_in(desk.market.user("ALFA"))
    page.get_by_role("link", name="Review deal-2").click()
    page.get_by_role("button", name="What if I register this?").click()
    expect(page.get_by_text("It would pass")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Confirm", exact=True).click()
    expect(page.get_by_text("deal-2, between BETA and ALFA, is registered.")).to_be_visible()

    page.goto(reverse("accounts:request"))
    for name, value in {
        "counterparty": "BETA",
        "matching_code": "big",
        "quantity_mw": "500",
    }.items():
        page.fill(f"[name={name}]", value)
    page.get_by_role("button", name="What if I register this?").click()
    expect(page.get_by_text("is 20.000 MW above")).to_be_visible()
    assert_accessible(page)

    shown = {"day": "CCT -100.00 €", "offers": "Cut to the net position", "statement": "-100.00 €"}
    for name, text in shown.items():
        page.goto(reverse(f"accounts:{name}", args=[DAY]))
        expect(page.locator("main")).to_contain_text(text)
        assert_accessible(page)
