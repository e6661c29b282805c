from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.balancing.site.building import Balancing

# Down the grid's column: sales GR1 to GR3, AS, RS; purchases alike; Accensione.
COLUMN = ["10", "100", "10", "80", "", "", "150", "130", "20", "50", "", "", "", "", "10", "40"]


def test_bsp_offers_and_then_sees_its_results_its_command_and_its_pay(
    page, sign_in, assert_accessible
):
    market = Market.small()
    day = Balancing(market).ready()
    sign_in(market.user("FLEX"))
    page.goto(reverse("balancing:offers", args=[DAY]))
    rows = page.locator("#offer-grid tbody tr")
    rows.first.locator("td").nth(2).click()
    for text in COLUMN:
        page.keyboard.type(text)
        page.keyboard.press("ArrowDown")
    page.click("[name=send]")
    expect(page.locator("#offer-report")).to_contain_text("Hour 3 lacks Accensione")

    rows.last.locator("td").nth(2).click()
    page.keyboard.type("4000\n")
    page.click("[name=send]")
    expect(page.locator("#offer-report")).to_contain_text("80.00 becomes 100.00")
    expect(page.locator("#offer-corrections")).to_contain_text("GR2")
    expect(page.locator("#offer-grid [data-state]")).to_have_count(0)
    assert_accessible(page)

    accepted(day.needs("MSD,SUD,3,15,,"))
    day.advance(at(EVE, 21))
    accepted(day.command("02:15", "02:15", 10))
    accepted(day.command("02:45", "02:45", 0))
    day.advance(at(DAY, 14))
    page.goto(reverse("balancing:results", args=[DAY]))
    expect(page.locator(".chart-frame .chart-line")).to_have_count(4)
    expect(page.locator("#session")).to_contain_text("The latest, MSD3")
    expect(page.locator("#steps-table tbody tr")).to_have_count(2)
    assert_accessible(page)
    with page.expect_download() as download:
        page.locator("#commands-table").get_by_text("TXT").first.click()
    assert b"10-03-2026 02:15:00 S" in download.value.path().read_bytes()

    # 15 MWh on MSD and 5 MWh on MB, all at 100 €/MWh.
    page.get_by_text("Line by line").click()
    expect(page.locator("#units-table tbody td")).to_have_text(
        ["A_FLEX", "SUD", "1,500.00", "500.00", "2,000.00"]
    )
    assert_accessible(page)
