import pytest
from django.urls import reverse
from playwright.sync_api import expect

from guarantees.accounts.models import Transaction
from markets.registry.models import Delegation, Operator
from tests.browser.languages import in_both_languages, label, speaking
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, UNITS, Market, accepted, at

pytestmark = in_both_languages


@pytest.fixture
def market(transactional_db, sign_in, locale):
    market = Market.small(at(EVE, 9))
    Operator.objects.create(code="LUMEN", name="Società Lumen")
    Operator.objects.create(code="ALLUMEN", name="Alluminio Energia")
    sign_in(speaking(market.user("ALFA"), locale))
    return market


def found(page):
    return page.get_by_role("listbox").get_by_role("option")


def test_a_counterparty_is_found_by_a_part_of_its_code_or_name(
    page, market, locale, assert_accessible
):
    fund(market, "ALFA", 100_000)
    page.goto(reverse("accounts:request"))
    field = page.get_by_role("combobox", name=label("Counterparty", locale))
    field.fill("terna")
    nothing = {"en-GB": "Nothing matches.", "it-IT": "Nessun risultato."}[locale]
    expect(page.locator(".found:visible")).to_have_text(nothing)
    field.fill("societa")
    expect(found(page)).to_have_text(["LUMEN Società Lumen"])
    field.fill("lumen")
    expect(found(page)).to_have_text(["LUMEN Società Lumen", "ALLUMEN Alluminio Energia"])
    assert_accessible(page)
    field.press("Enter")
    expect(field).to_have_value("LUMEN")

    page.fill("[name=matching_code]", "found")
    page.fill("[name=quantity_mw]", "1")
    page.get_by_role("button", name=label("Send the request", locale)).click()
    expect(page.locator(".note.good")).to_contain_text("LUMEN")
    assert Transaction.objects.get().counterparty_id == "LUMEN"


def test_a_delegate_and_a_portfolio_are_found_and_nobody_elses_is_listed(page, market, locale):
    page.goto(reverse("registry:delegations"))
    page.locator("main summary").click()
    page.fill("[name=portfolio]", "gas")
    expect(found(page)).to_have_text(["A_GAS (NORD)"])
    page.keyboard.press("Tab")
    page.keyboard.type("lumen")
    found(page).filter(has_text="Alluminio").click()
    page.fill("[name=last_day]", DAY.isoformat())
    assert "B_GAS" not in page.content()
    page.get_by_role("button", name=label("Send the request", locale)).click()
    expect(page.locator(".note.good")).to_contain_text("A_GAS")
    assert Delegation.objects.values_list("portfolio", "delegate").get() == ("A_GAS", "ALLUMEN")


def test_a_long_drop_down_of_portfolios_is_a_search(page, market, locale):
    units = (f"UP_{n:03},ALFA,,NORD,UAS,injection,thermal,0,10\n" for n in range(378))
    accepted(market.register(UNITS.splitlines(keepends=True)[0] + "".join(units)))
    page.goto(reverse("auctions:grid", args=[DAY, "MGP"], query={"portfolio": "A_GAS"}))
    field = page.get_by_role("combobox", name=label("Portfolio", locale))
    field.fill("up_")
    expect(found(page)).to_have_count(50)
    field.blur()
    expect(field).to_have_value("A_GAS")

    field.fill("up 37")
    with page.expect_navigation():
        found(page).filter(has_text="UP_377").click()
    expect(page.locator("#offer-grid")).to_have_attribute("data-portfolio", "UP_377")
    expect(field).to_have_value("UP_377")
