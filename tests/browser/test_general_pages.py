import re

from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY, EVE, Market, at


def test_a_trader_finds_a_notice_a_fault_and_a_gate(page, sign_in, assert_accessible):
    market = Market.small()
    market.delegate("A_FARM")
    market.nominate("ALFA", {"B_GAS": 10})
    page.goto(reverse("login"))
    assert_accessible(page)

    sign_in(market.user("ALFA"))
    expect(page.locator(".gate-line time").first).to_have_text(re.compile(r"00:0[123]:\d\d"))
    assert_accessible(page)

    page.get_by_role("link", name="DELTA has accepted").click()
    page.get_by_role("button", name="Mark as read").click()
    expect(page.locator("#unread")).to_have_text("Notices")
    assert_accessible(page)

    page.get_by_role("link", name="Downloads").click()
    page.locator("tbody a").first.click()
    expect(page.locator("tbody")).to_contain_text("B_GAS")
    assert_accessible(page)

    page.goto(reverse("timetable:day", args=[DAY]))
    page.get_by_label("Search").fill("MI-A")
    expect(page.locator("tbody tr")).to_have_count(3)
    page.get_by_role("link", name="Closes").click()
    expect(page.locator("th[aria-sort]")).to_have_text("Closes")
    page.get_by_role("link", name="Closes").click()
    expect(page.locator("tbody td").first).to_have_text("MI-A3")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 1 + 3
    page.reload()
    expect(page.locator("tbody td").first).to_have_text("MI-A3")
    assert_accessible(page)


def test_desk_and_timetable_move_on_by_themselves_once_a_gate_has_passed(page, sign_in):
    market = Market.small()
    page.clock.install()
    sign_in(market.user(None))
    first_gate = page.locator(".gate-line a", has_text="Nominations")
    expect(first_gate).to_have_text("Nominations, period 61")
    page.get_by_role("button", name="Next gate").click()
    expect(first_gate).to_have_text("Nominations, period 62")

    market.advance(at(EVE, 14, 19))
    page.clock.fast_forward("00:16")
    expect(first_gate).to_have_text("Nominations, period 63")

    page.goto(reverse("timetable:day", args=[EVE], query={"kind": "nominations"}))
    page.get_by_label("State").select_option("Open")
    first_open = page.locator("tbody td").first
    expect(first_open).to_have_text("Nominations, period 63")
    market.advance(at(EVE, 14, 34))
    page.locator("h1").click()
    page.clock.fast_forward("00:16")
    expect(first_open).to_have_text("Nominations, period 64")
