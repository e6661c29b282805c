"""A page that a colleague has overtaken overwrites nothing unseen, and loses nothing typed."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.auctions.services.submit import submit_offers
from tests.browser.grids import enter, figure, prices, send, written
from tests.browser.languages import in_both_languages, label, speaking
from tests.browser.test_auctions import HEADER, cell, offer, standing
from tests.market import DAY, EVE, Market, accepted, at, upload
from tests.markets.balancing.site.building import OFFER_HEADER, Balancing, offer_text

pytestmark = in_both_languages
expect.set_options(timeout=30_000)

COLLEAGUE = {"en-GB": "A colleague has changed", "it-IT": "un collega ha modificato"}
STALE = {
    "en-GB": "has been changed since your page was read",
    "it-IT": "è stato modificato dopo che hai aperto la pagina",
}


@pytest.fixture
def market(page, sign_in, locale):
    market = Market.small(at(EVE, 11, 30))
    sign_in(speaking(market.user("ALFA", "trader"), locale))
    return market


def test_the_offer_grid_stops_only_at_a_period_that_both_have_changed(page, market, locale):
    page.goto(reverse("auctions:grid", args=[DAY, "MGP"]) + "?portfolio=A_GAS&minutes=60")

    def type_offer(period):
        for column, text in enumerate(["10", "80"]):
            cell(page, period, column).click()
            page.keyboard.type(f"{text}\n")

    type_offer(1)
    offer(market, "ALFA", "A_GAS,sell,60,2,7,70\n")
    send(page)
    expect(cell(page, 2, 1)).to_have_text(written("70.00", locale))

    type_offer(3)
    offer(market, "ALFA", "A_GAS,sell,60,3,7,70\n")
    send(page, "bad")
    expect(page.locator("#offer-message")).to_contain_text(COLLEAGUE[locale])
    expect(cell(page, 3, 1)).to_have_attribute("data-state", "conflict")
    expect(cell(page, 3, 1)).to_have_text(written("80.00", locale))
    assert standing(market)[2] == (3, 7000, 7000)
    send(page)
    assert standing(market) == [(1, 10_000, 8000), (2, 7000, 7000), (3, 10_000, 8000)]


def test_a_block_and_a_revocation_wait_until_the_change_is_seen(page, market, locale):
    offer(market, "ALFA", "A_GAS,sell,60,1,7,70\n")
    page.goto(reverse("auctions:offers", args=[DAY, "MGP"]))
    offer(market, "ALFA", "A_GAS,sell,60,1,9,70\n")
    page.get_by_role("button", name=label("Revoke", locale)).click()
    expect(page.locator("main > .note.bad")).to_contain_text(STALE[locale])
    assert standing(market) == [(1, 9000, 7000)]

    block = f"{HEADER.strip()},offer,min_ratio\nA_GAS,sell,60,5,3,60,B,1"
    accepted(submit_offers(market.actor("ALFA"), upload(block), DAY))
    page.locator("details:has([name=block]) > summary").click()
    for name, value in {"portfolio": "A_GAS", "side": "sell", "minutes": "60"}.items():
        page.select_option(f"#block_{name}", value)
    typed = {"offer": "B", "period": "5", "last_period": "5", "quantity_mw": "4,5", "price": "61"}
    for name, value in typed.items():
        page.fill(f"#block_{name}", value)
    page.press("#block_price", "Enter")
    expect(page.locator("form:has([name=block])")).to_contain_text(STALE[locale])
    assert (5, 3000, 6000) in standing(market)
    with page.expect_navigation():
        page.press("#block_price", "Enter")
    assert (5, 4500, 6100) in standing(market)


def test_the_balancing_grid_keeps_its_figures_through_a_colleague_and_an_upload(
    page, sign_in, locale
):
    day = Balancing(Market.small(at(EVE, 15, 45)))
    sign_in(speaking(day.market.user("FLEX"), locale))
    accepted(day.offer(offer_text(3)))
    page.goto(reverse("balancing:offers", args=[DAY]))
    enter(page, "GR1,sell", "price", 3, "90")
    accepted(day.offer(offer_text(3, GR1_sell="10,95", GR2_sell="10,125")))
    send(page, "bad")
    mine = figure(page, "GR1,sell", "price", 3)
    expect(page.locator("#offer-message")).to_contain_text(COLLEAGUE[locale])
    expect(page.locator("#offer-why")).to_contain_text(written("95.00", locale))
    expect(mine).to_have_attribute("data-state", "conflict")
    assert prices(day) == {("A_FLEX", 3): 9500}

    page.locator("details:has(.upload) > summary").click()
    page.fill("[name=cells]", OFFER_HEADER + offer_text(4))
    page.click(".upload button.primary")
    expect(figure(page, "GR1,sell", "price", 4)).to_have_text(written("100.00", locale))
    expect(mine).to_have_text(written("90.00", locale))
    send(page)
    assert prices(day) == {("A_FLEX", 3): 9000, ("A_FLEX", 4): 10_000}
    assert prices(day, scope="GR2")["A_FLEX", 3] == 12_500
