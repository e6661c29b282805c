import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.auctions.queries.offers import offers_of
from markets.auctions.services.submit import submit_offers
from tests.browser.test_nominating import button, paste
from tests.market import DAY, EVE, Market, accepted, at, upload

HEADER = "portfolio,side,minutes,period,quantity_mw,price\n"


def cell(page, period, column):
    return page.locator(f"tr[data-period='{period}'] td").nth(column)


def offer(market, operator, rows):
    accepted(submit_offers(market.actor(operator), upload(HEADER + rows), DAY))


def standing(market):
    rows = offers_of(market.actor("ALFA"), DAY, "MGP")
    return [(row.period, row.quantity_kw, row.price_micro_eur // 10_000) for row in rows]


def send(page, answer="Your offers are stored"):
    button(page, "Send").click()
    expect(page.locator("#offer-message")).to_contain_text(answer)


@pytest.fixture
def market(transactional_db, page, sign_in):
    market = Market.small(at(EVE, 11, 30))
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(market.user("ALFA", "trader"))
    page.goto(reverse("auctions:grid", args=[DAY]))
    with page.expect_navigation():
        page.get_by_label("Portfolio").select_option("A_GAS")
    expect(cell(page, 1, 0)).to_have_attribute("tabindex", "0")
    return market


def test_an_offer_becomes_a_position_in_the_nomination_grid(page, market, assert_accessible):
    offer(market, "ALFA", "A_LOAD,buy,60,1,100,300\n")
    offer(market, "BETA", "B_GAS,sell,60,1,200,104.5\n")
    cell(page, 1, 0).click()
    paste(page, "60\t90\t40\t120\n250\t90\t\t\n")
    button(page, "Preview").click()
    expect(cell(page, 2, -1)).to_have_text("Over the margin")
    send(page)
    expect(cell(page, 1, -1)).to_have_text("Congruous")
    expect(page.locator("#offer-warning")).to_contain_text("1 offer will be rejected")
    assert_accessible(page)
    page.get_by_role("link", name="See why").click()
    expect(page.locator("tbody tr").first).to_contain_text("where 200.000 MW are left")
    page.get_by_text("Offer a block").click()
    assert_accessible(page)

    market.advance(at(EVE, 14))
    page.get_by_role("link", name="Market results").click()
    expect(page.locator(".facts")).to_contain_text("104.50 €/MWh")
    page.get_by_label("Curves of").select_option("NORD")
    expect(page.locator("#period-charts")).to_contain_text("Supply and demand, NORD")
    assert_accessible(page)
    page.get_by_role("link", name="Outcomes").click()
    rejected = page.locator("tr", has_text="Rejected: you asked 120.00, and NORD cleared at 104.50")
    assert_accessible(page)
    rejected.get_by_role("link", name="What if?").click()
    page.get_by_label("New price").fill("95")
    button(page, "Clear again").first.click()
    expect(page.locator("#table tr", has_text="Accepted: you asked 95.00")).to_be_visible()
    assert_accessible(page)

    page.goto(reverse("nominations:grid", args=[DAY]))
    page.locator("tr[data-key='A_GAS'] td").first.click()
    expect(page.locator("[data-fact=position]")).to_contain_text("-60.000")


def test_no_typed_offer_is_lost_to_a_refusal_or_a_colleague(page, market):
    cell(page, 23, 0).click()
    page.keyboard.type("10")
    page.keyboard.press("Tab")
    page.keyboard.type("4000.01\n")
    send(page, "Nothing was stored")
    expect(cell(page, 23, 1)).to_have_attribute("data-state", "invalid")
    page.keyboard.type("80.5\n")
    cell(page, 23, 0).click()
    page.keyboard.press("Shift+ArrowRight")
    button(page, "Fill down").click()

    offer(market, "ALFA", "A_GAS,sell,60,24,7,70\n")
    send(page, "A colleague has changed")
    expect(page.locator("#offer-why")).to_contain_text("7.000 MW × 70.00")
    assert standing(market) == [(24, 7000, 7000)]
    send(page)
    assert standing(market) == [(23, 10_000, 8050), (24, 10_000, 8050)]

    cell(page, 23, 2).click()
    button(page, "Revoke").click()
    send(page)
    assert standing(market) == [(24, 10_000, 8050)]
