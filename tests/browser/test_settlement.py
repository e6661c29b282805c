import csv
from datetime import date

from playwright.sync_api import expect

from tests.guarantees.funding import fund
from tests.market import DAY, Market
from tests.settlement.statements.billing import LAST_MONDAY, MONDAY, bill, close_on


def test_a_user_finds_last_week_opens_a_line_and_downloads_the_month(page, sign_in):
    market = Market.small()
    fund(market, "ALFA", 1000)
    bill(date(2026, 2, 28), 9)
    bill(LAST_MONDAY, 5, periods=(1, 40))
    bill(LAST_MONDAY, -1, market="MI-A1")
    bill(DAY, 2)
    close_on(market, MONDAY)
    sign_in(market.user("ALFA"))

    page.get_by_role("link", name="Settlement", exact=True).click()
    page.get_by_role("link", name="Last week").click()
    expect(page.locator("#total")).to_have_text("1,098.00 €")
    expect(page.get_by_role("link", name="GME-ALFA-00002")).to_be_visible()

    page.get_by_role("link", name="MGP", exact=True).click()
    expect(page.locator("#table tbody tr")).to_have_count(1)
    page.locator("#table").get_by_role("link", name="Sale").click()
    expect(page.locator("#table tbody tr").last).to_contain_text("09:45")

    page.get_by_role("link", name="Its week").click()
    page.get_by_role("link", name="Month", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("March 2026")
    with page.expect_download() as download:
        page.locator("#table").get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == "settlement-lines-2026-03-01_2026-03-31.csv"
    rows = csv.DictReader(download.value.path().read_text().splitlines())
    assert [row["gross_eur"] for row in rows] == ["1220.00", "-122.00", "244.00"]
