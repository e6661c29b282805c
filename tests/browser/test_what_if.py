from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.languages import in_both_languages, label, speaking
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import close_day_ahead, offer

HOURS = (1, 2, 3)


@in_both_languages
def test_what_if_on_a_block_shows_every_offer_that_it_moves(page, sign_in, locale):
    """At 10 the block serves all 80 MW: it ousts A_SUN's 30 MW, and the load gets 50 more."""
    market = Market.small(at(EVE, 11, 30))
    offer(market, *(f"A_GAS,peak,sell,60,{hour},80,500,0.5" for hour in HOURS))
    offer(market, *(f"A_SUN,sun,sell,60,{hour},30,50" for hour in HOURS))
    offer(market, *(f"A_LOAD,load,buy,60,{hour},80,100" for hour in HOURS))
    close_day_ahead(market)
    sign_in(speaking(market.user("ALFA"), locale))

    page.goto(reverse("auctions:outcomes", args=[DAY, "MGP"], query={"portfolio": "A_GAS"}))
    page.locator("tbody").get_by_role("link", name=label("What if?", locale)).first.click()
    expect(page.locator("#offer_period")).to_have_value("")
    page.fill("#offer_price", "10")
    page.get_by_role("button", name=label("Clear again", locale)).first.click()
    portfolios = page.locator("#table tbody td:first-child")
    moved = 3 * ["A_GAS"] + 3 * ["A_LOAD"] + 3 * ["A_SUN"]
    expect(portfolios).to_have_text(moved)

    table = page.locator("#table")
    table.get_by_label(label("Portfolio", locale)).select_option("A_SUN")
    expect(portfolios).to_have_text(3 * ["A_SUN"])
    table.get_by_label(label("Portfolio", locale)).select_option("")
    expect(portfolios).to_have_text(moved)

    table.get_by_role("searchbox").fill("no such offer")
    table.get_by_role("link", name=label("Clear the filters", locale)).click()
    expect(portfolios).to_have_text(moved)
