from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY, EVE, Market, at
from tests.nominations.stories import oversell_in_sud


def test_a_cut_cell_opens_its_steps_by_keyboard(page, sign_in, assert_accessible):
    market = oversell_in_sud(Market.small())
    market.advance(at(EVE, 17, 1))
    sign_in(market.user("ALFA"))
    assert_accessible(page)
    page.click(f"#panels a[href='{reverse('nominations:findings', args=[DAY])}']")
    assert_accessible(page)
    page.get_by_role("link", name="Unit by unit").click()
    expect(page.locator("table")).to_contain_text("Balance of 30.000 MW")
    assert_accessible(page)

    page.goto(reverse("nominations:results", args=[DAY]))
    page.get_by_role("link", name="61.000, Cut to the position").press("Enter")
    expect(page.locator("#detail")).to_contain_text("127.000 MW against a sale of 61.000 MW")
    expect(page.locator("#detail h2")).to_be_focused()
    assert page.url.endswith("?unit=A_FLEX&period=1")
    assert_accessible(page)

    page.goto(page.url.replace("period=1", "period=80"))
    expect(page.get_by_role("columnheader", name="80 19:45")).to_be_in_viewport()
