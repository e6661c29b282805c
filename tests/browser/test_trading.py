from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY
from tests.markets.continuous.desk import Desk, state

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


def test_tables_keep_their_filter_and_page_and_the_page_says_when_it_is_stale(page, sign_in):
    desk = Desk.open()
    desk.order("B_LOAD", "buy", 1, 10)
    sales = [desk.order("A_GAS", "sell", 1, 60 + n) for n in range(15)]
    sign_in(desk.user("ALFA"))
    page.goto(f"{PAGE}?portfolio=A_GAS&period=60")
    rows, foot = page.locator("#orders-table tbody tr"), page.locator("#orders-table .table-foot")
    newest = desk.order("A_GAS", "sell", 1, 99)
    expect(foot).to_contain_text("Rows 1–15 of 16", **PATIENCE)
    expect(rows).to_have_count(15)
    with page.expect_navigation():
        rows.first.get_by_role("button", name="Revoke").click()
    assert state(newest)[0] == "revoked"
    assert page.url.endswith("?portfolio=A_GAS&period=60")

    desk.order("A_GAS", "sell", 1, 98)
    expect(foot).to_contain_text("of 17", **PATIENCE)
    foot.get_by_role("link", name="Page 2").click()
    expect(foot).to_contain_text("Rows 16–17 of 17", **PATIENCE)
    assert "portfolio=A_GAS" in page.url
    desk.order("A_GAS", "sell", 1, 97)
    expect(foot).to_contain_text("Rows 16–18 of 18", **PATIENCE)

    page.select_option("#orders-table [name=orders-state]", "filled")
    expect(page.locator("#orders-table")).to_contain_text("No row matches", **PATIENCE)
    page.route("**/stream/**", lambda route: route.abort())
    expect(page.locator("#live")).to_contain_text("Not updated since 16:0", **PATIENCE)
    desk.order("B_LOAD", "buy", 1, 60)
    page.unroute("**/stream/**")
    expect(rows).to_have_attribute("id", f"orders-table-{sales[0].pk}", **PATIENCE)
    # Without asking for the table again.
    page.route(lambda url: "orders-state" in url, lambda route: None)
    desk.order("A_GAS", "sell", 1, 95)
    desk.order("B_LOAD", "buy", 1, 61)
    expect(rows.first).to_have_attribute("id", f"orders-table-{sales[1].pk}", **PATIENCE)
    expect(rows).to_have_count(2)
    expect(page.locator("#live")).to_have_text("Updated every second")
    expect(page.locator("#trouble-reading")).to_be_hidden()

    page.goto(reverse("desk"))
    desk.order("A_GAS", "sell", 1, 96)
    expect(page.locator("#panels")).to_contain_text("17 open or hibernated orders", **PATIENCE)
    page.goto("about:blank")


def test_a_button_that_slides_under_the_pointer_takes_no_click_at_once(page, sign_in):
    desk = Desk.open()
    meant = desk.order("A_GAS", "sell", 1, 60)
    sign_in(desk.user("ALFA"))
    page.goto(f"{PAGE}?portfolio=A_GAS&period=60")
    page.evaluate("window.now = 0; performance.now = () => window.now; null")
    revoke = page.locator("#orders-table").get_by_role("button", name="Revoke")
    revoke.hover()
    newer = desk.order("A_GAS", "sell", 1, 60)
    expect(revoke).to_have_count(2, **PATIENCE)
    page.mouse.down(), page.mouse.up()
    expect(page.locator("#trouble-sending")).to_contain_text("The rows moved")
    assert state(meant)[0] == state(newer)[0] == "open"

    page.evaluate("window.now = 1000")
    with page.expect_navigation():
        revoke.first.click()
    assert (state(meant)[0], state(newer)[0]) == ("open", "revoked")

    expect(page.locator("#live")).to_have_text("Updated every second", **PATIENCE)
    page.evaluate("dispatchEvent(new Event('pagehide'))")
    expect(page.locator("#live")).to_be_empty()
    page.goto("about:blank")
