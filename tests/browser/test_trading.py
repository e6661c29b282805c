from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY
from tests.markets.continuous.desk import Desk

PAGE = reverse("continuous:trading", args=[DAY])
PATIENCE = {"timeout": 30_000}


def test_two_traders_trade_and_each_sees_it_without_reloading(
    page, browser, live_server, sign_in, assert_accessible
):
    desk = Desk.open()
    sign_in(desk.user("BETA"))
    with browser.new_context(base_url=live_server.url) as other:
        other.add_cookies(page.context.cookies())
        buyer, seller = other.new_page(), page
        buyer.goto(f"{PAGE}?portfolio=B_LOAD&period=60")
        buyer.fill("#id_quantity_mw", "7")

        sign_in(desk.user("ALFA"))
        seller.goto(f"{PAGE}?portfolio=A_GAS&period=60")
        seller.select_option("#ticket [name=side]", "sell")
        seller.fill("#id_quantity_mw", "12.5")
        seller.fill("#id_price", "81.25")
        seller.get_by_role("button", name="Send the order").click()
        expect(seller.locator("#orders-table tbody")).to_contain_text("Open", **PATIENCE)
        seller.evaluate("window.neverReloaded = true")

        offer = buyer.locator("#ladder").get_by_role("link", name="81.25")
        expect(offer).to_be_visible(**PATIENCE)
        expect(buyer.locator("#id_quantity_mw")).to_have_value("7")
        offer.click()
        expect(buyer.locator("#id_quantity_mw")).to_have_value("12.5", **PATIENCE)
        buyer.fill("#id_quantity_mw", "10")
        buyer.get_by_role("button", name="Send the order").click()
        expect(buyer.locator("#trades-table tbody")).to_contain_text("81.25", **PATIENCE)

    expect(seller.locator("#trades-table")).to_contain_text("81.25", **PATIENCE)
    expect(seller.locator("#products [aria-current]")).to_contain_text("-10.0")
    expect(seller.locator("#ladder")).to_contain_text("2.5")
    assert seller.evaluate("window.neverReloaded")
    assert_accessible(seller)
    seller.get_by_role("link", name="Change").click()
    expect(seller.locator("#id_quantity_mw")).to_have_value("2.5", **PATIENCE)
    assert_accessible(seller)
