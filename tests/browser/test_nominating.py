from datetime import date

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.timetable.queries import market_day
from nominations.queries.inputs import registered
from tests.market import DAY, EVE, Market, accepted, at

GRID = reverse("nominations:grid", args=[DAY])

# A preview waits for a pause in the typing, and then for a server that may be busy.
expect.set_options(timeout=30_000)


def cell(page, unit, period):
    return page.locator(f"tr[data-key='{unit}'] td").nth(period - 1)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def enter(page, unit, period, text):
    cell(page, unit, period).click()
    page.keyboard.type(text + "\n")


def send(page, status="Accept"):
    button(page, "Send").click()
    expect(page.locator(".acknowledgement .badge")).to_contain_text(status)


def stands(unit, periods):
    return registered(market_day(DAY), [unit])[0, :periods].tolist()


@pytest.fixture(autouse=True)
def no_preview_outlives_the_database(page):
    yield
    expect(page.locator("#grid-tally[aria-busy]")).to_have_count(0)


@pytest.fixture
def market(transactional_db):
    return Market.small(at(EVE, 22, 50))


@pytest.fixture
def grid(page, market, sign_in):
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(market.user("ALFA", "trader"))
    page.goto(GRID)
    return page


def test_a_brp_pastes_a_day_previews_it_sends_it_and_reads_why_it_was_cut(
    page, market, sign_in, assert_accessible
):
    market.positions({"A_GAS": -100}, periods=range(1, 97))
    sign_in(market.user("ALFA", "trader"))
    page.get_by_role("link", name="Nominations", exact=True).first.click()
    page.wait_for_url(GRID)
    assert_accessible(page)

    cell(page, "A_GAS", 1).click()
    paste(page, "\t".join(["87,5"] * 96) + "\r\n" + "\t".join(["25"] * 96) + "\r\n")
    expect(page.locator("#grid-count")).to_have_text("Unsent changes: 192")
    button(page, "Preview").click()
    why = "Cut by 12.500 MW: your units in NORD nominate 112.500 MW against a sale of 100.000 MW"
    expect(page.locator("#grid-preview")).to_contain_text(why)
    expect(cell(page, "A_SUN", 96)).to_have_text("25.000▼ 12.500")
    cell(page, "A_SUN", 2).click()
    expect(page.locator("#grid-why")).to_contain_text(why)
    expect(page.locator("[data-fact=margins]")).to_have_text("0.000 … 50.000 MW")
    assert_accessible(page)

    send(page)
    expect(page.locator("#grid-count")).to_have_text("No unsent changes")
    assert stands("A_GAS", 96) == [87_500] * 96
    assert_accessible(page)

    market.advance(at(EVE, 23, 4))
    page.reload()
    expect(cell(page, "A_SUN", 1)).to_have_attribute("aria-readonly", "true")
    expect(cell(page, "A_SUN", 2)).to_have_attribute("aria-readonly", "false")
    page.get_by_role("link", name="Results of the checks that have run").click()
    page.locator("a[href*='unit=A_SUN'][href*='period=1']").first.click()
    expect(page.locator("main")).to_contain_text(why)
    assert_accessible(page)


def test_the_keyboard_alone_types_fills_undoes_and_revokes(grid):
    cell(grid, "A_GAS", 1).focus()
    typing = [*"1,25", "Tab", "7", "Enter"]
    for key in (*typing, "ArrowUp", "Control+r", "Control+z", "Shift+ArrowRight", "Control+r"):
        grid.keyboard.press(key)
    expect(grid.locator("#grid-count")).to_have_text("Unsent changes: 3")
    send(grid)
    expect(grid.locator(".acknowledgement .note")).to_have_count(0)
    assert stands("A_GAS", 3) == [1_250, 7_000, 7_000]

    cell(grid, "A_GAS", 1).click()
    grid.keyboard.press("Delete")
    expect(cell(grid, "A_GAS", 1)).to_contain_text("revoke")
    send(grid)
    expect(grid.locator("#grid-count")).to_have_text("No unsent changes")
    expect(grid.locator("[data-fact=standing]")).to_have_text("–")


def test_unsent_changes_outlive_a_filter_a_colleague_and_a_gate(grid, market, assert_accessible):
    for period, text in ((1, "10"), (2, "20"), (3, "3x")):
        enter(grid, "A_GAS", period, text)
    grid.goto(GRID + "?zone=SUD")
    expect(grid.locator("#grid-invalid")).to_contain_text("A_GAS, period 3: “3x” is not a number")
    expect(button(grid, "Send")).to_be_disabled()
    grid.locator("#grid-invalid button").click()
    expect(grid.locator("#grid-tally")).not_to_have_attribute("aria-busy", "true")

    accepted(market.nominate("ALFA", {"A_GAS": 9}, periods=(2,)))
    market.jump(at(EVE, 23, 4))
    send(grid, "Reject")
    expect(grid.locator("#grid-conflict")).to_contain_text("theirs is 9.000 MW, yours 20.000 MW")
    expect(grid.locator("#grid-late")).to_contain_text("A_GAS, period 1: 10.000 MW")
    assert stands("A_GAS", 2)[1] == 9_000
    assert_accessible(grid)
    button(grid, "Keep mine").click()
    send(grid)
    assert stands("A_GAS", 2)[1] == 20_000


def test_an_upload_is_previewed_in_the_grid_before_it_is_sent(grid, assert_accessible):
    grid.get_by_text("Upload a file").click()
    for content, words in (
        ("unit;1\nA_SUM;5\n", "Did you mean A_SUN?"),
        ("unit;1\nA_SUN;60,5\n", "The table is read"),
    ):
        file = {"name": "day.csv", "mimeType": "text/csv", "buffer": content.encode()}
        grid.set_input_files("[name=file]", file)
        button(grid, "Preview in the grid").click()
        expect(grid.locator("#grid-report")).to_contain_text(words)
    expect(cell(grid, "A_SUN", 1)).to_have_text("60.500▼ 0.000")
    assert_accessible(grid)
    send(grid)
    assert stands("A_SUN", 1) == [60_500]


def test_a_paste_is_read_exactly_or_refused_whole(page, transactional_db, sign_in):
    day = date(2026, 10, 25)
    sign_in(Market.small(at(date(2026, 10, 24), 14)).user("ALFA", "trader"))
    page.goto(reverse("nominations:grid", args=[day]))
    cell(page, "A_GAS", 1).click()
    for text, words in (
        ("\t".join(["1"] * 96), "this day has 100"),
        ("\t".join(["1"] * 101), "1 by 101 cells"),
        ("1.5\t2,5", "others a decimal comma"),
    ):
        paste(page, text)
        expect(page.locator("#grid-message")).to_contain_text(words)
        expect(page.locator("#grid-count")).to_have_text("No unsent changes")
    for text, read in (
        ("1.234,5\t2.000\t−0,30000000000000004", ["1,234.500", "2,000.000", "-0.300"]),
        ("1,25\t+5\t1.001e3", ["1.250", "5.000", "1.001e3"]),
        ("\n".join(map(str, range(100))), ["0.000", "1.000", "2.000"]),
    ):
        paste(page, text)
        for period, shown in enumerate(read, 1):
            expect(cell(page, "A_GAS", period)).to_contain_text(shown)
