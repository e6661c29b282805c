from django.urls import reverse
from playwright.sync_api import expect

from markets.registry.models import Token
from tests.market import DAY


def test_a_manager_works_through_the_registry_and_the_ledger(
    page, market, sign_in, assert_accessible
):
    market.positions({"A_GAS": -80}, periods=(1, 2))
    sign_in(market.user("ALFA"))

    def open_page(name, *args):
        page.goto(reverse(name, args=args))

    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).first.click()

    open_page("positions:day", DAY)
    expect(page.get_by_role("columnheader", name="2 00:15", exact=True)).to_be_visible()
    assert_accessible(page)
    open_page("positions:trades", DAY)
    assert_accessible(page)

    open_page("registry:margins", DAY)
    page.get_by_text("Send margins for your consumption units").click()
    page.fill("[name=cells]", "unit\tperiod\tmin_mw\tmax_mw\nA_LOAD\t1\t-20,5\t0")
    press("Send")
    expect(page.get_by_role("cell", name="-20.500")).to_be_visible()
    assert_accessible(page)

    open_page("registry:portfolios", DAY)
    assert_accessible(page)
    press("Delegate…", "link")
    page.fill("[name=delegate]", "DELTA")
    page.fill("[name=last_day]", DAY.isoformat())
    press("Send the request")
    expect(page.get_by_text("The delegation of A_FARM holds once DELTA accepts.")).to_be_visible()
    assert_accessible(page)

    open_page("registry:users")
    page.get_by_text("Add a user").click()
    assert_accessible(page)

    open_page("registry:tokens")
    page.get_by_text("Issue a token").click()
    page.fill("[name=name]", "scheduler")
    press("Issue the token")
    expect(page.locator(".secret")).to_contain_text("congrua_")
    assert_accessible(page)
    page.reload()
    expect(page.locator(".secret")).to_have_count(0)
    assert Token.objects.count() == 1
