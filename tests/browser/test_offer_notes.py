import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.languages import in_both_languages, label, speaking
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import offer, standing

pytestmark = in_both_languages

SAID = {
    "en-GB": {
        "stands": "Block B stands.",
        "withdrawn": "Block B (A_GAS) is withdrawn, since it has 0 MW in every period.",
        "empty": "Block B (A_GAS) offers nothing: it has 0 MW in every period.",
        "dropped": "Predefined offers dropped: 24.",
        "margin": "One on A_GAS needs 1250.000 MW at 00:00, where 200.000 MW are left.",
    },
    "it-IT": {
        "stands": "Il blocco B è registrato.",
        "withdrawn": "Il blocco B (A_GAS) è ritirato, perché ha 0 MW in ogni periodo.",
        "empty": "Il blocco B (A_GAS) non offre nulla: ha 0 MW in ogni periodo.",
        "dropped": "Offerte predefinite escluse: 24.",
        "margin": "Una su A_GAS richiede 1.250,000 MW alle 00:00, quando restano 200,000 MW.",
    },
}


@pytest.fixture
def market(transactional_db, sign_in, locale):
    market = Market.small(at(EVE, 11, 30))
    sign_in(speaking(market.user("ALFA"), locale))
    return market


def press(page, name, locale):
    page.get_by_role("button", name=label(name, locale), exact=True).click()


def test_a_block_of_0_mw_says_what_happened(page, market, locale):
    for mw, outcome, periods in (("10", "stands", 2), ("0", "withdrawn", 0), ("0", "empty", 0)):
        page.goto(reverse("auctions:offers", args=[DAY, "MGP"]))
        page.get_by_text(label("Offer a block", locale)).click()
        page.select_option("#block_portfolio", "A_GAS")
        typed = {"offer": "B", "period": "1", "last_period": "2", "quantity_mw": mw, "price": "50"}
        for name, text in typed.items():
            page.fill(f"#block_{name}", text)
        with page.expect_navigation():
            press(page, "Send the block", locale)
        expect(page.locator("main > [role=status]")).to_have_text([SAID[locale][outcome]])
        assert len(standing(market)) == periods


def test_preview_and_acknowledgement_tell_of_dropped_and_failing_offers(page, market, locale):
    offer(market, *(f"A_GAS,,sell,60,{hour},20,50,,,yes" for hour in range(1, 25)), day=None)
    page.goto(reverse("auctions:grid", args=[DAY, "MGP"], query={"portfolio": "A_GAS"}))
    for column, text in enumerate(["1250", "90"]):
        page.locator("tr[data-period='1'] td").nth(column).click()
        page.keyboard.type(f"{text}\n")

    for button, places, offers in (
        ("Preview", ["#offer-message"], 24),
        ("Send", ["#offer-report", "#offer-message"], 1),
    ):
        press(page, button, locale)
        for place in places:
            expect(page.locator(place)).to_contain_text(SAID[locale]["dropped"])
            expect(page.locator(place)).to_contain_text(SAID[locale]["margin"])
        expect(page.locator("#offer-message")).to_be_in_viewport()
        assert len(standing(market)) == offers
