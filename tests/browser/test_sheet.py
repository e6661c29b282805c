"""The nomination grid as one sheet: scrolling, hours, and what can be done to a selection."""

import pytest
from playwright.sync_api import expect

from markets.common.quantities import EMPTY
from tests.browser.test_nominating import GRID, button, cell, enter, paste, send, stands
from tests.market import EVE, Market, accepted, at
from tests.nominations.views.test_grid import add_units

expect.set_options(timeout=30_000)


@pytest.fixture
def market(page, sign_in):
    market = Market.small(at(EVE, 14))
    sign_in(market.user("ALFA", "trader"))
    yield market
    expect(page.locator("#grid-tally[aria-busy], .htmx-request")).to_have_count(0)


def row(page, unit, count):
    return page.locator(f"tr[data-key='{unit}'] td:nth-of-type(-n+{count})")


def test_a_large_desk_is_one_sheet_of_which_only_the_view_is_drawn(page, market, assert_accessible):
    add_units(market, 300)
    page.goto(GRID)
    # The head, and three zones with four rows of totals each.
    expect(page.locator("#grid-table")).to_have_attribute("aria-rowcount", str(1 + 12 + 304))
    cell(page, "U000", 1).click()
    page.locator(".sheet-frame").evaluate("frame => frame.scrollTop = 6000")
    expect(cell(page, "U160", 1)).to_be_visible()
    assert page.locator("#grid-table tr").count() < 40
    expect(cell(page, "U000", 1)).to_be_focused()

    page.keyboard.press("Control+Shift+ArrowDown")
    expect(cell(page, "A_FARM", 1)).to_be_in_viewport()
    drawn = page.eval_on_selector_all("#grid-table tr", "rows => rows.map(r => +r.ariaRowIndex)")
    assert drawn == sorted(drawn)
    page.keyboard.type("2\n")
    expect(page.locator("#grid-count")).to_have_text("Unsent changes: 304")
    assert_accessible(page)
    send(page)
    assert stands("U200", 2) == [2_000, EMPTY]


def test_hours_show_the_mean_and_take_a_value_for_each_quarter(page, market):
    market.positions({"A_GAS": -10}, periods=range(1, 5))
    accepted(market.nominate("ALFA", {"A_GAS": 30}, periods=[2]))
    page.goto(GRID)
    page.get_by_label("Hours", exact=True).check()
    page.get_by_label("Position and margins").check()
    page.reload()
    expect(page.locator("tr[data-key=A_GAS] td")).to_have_count(24)
    expect(cell(page, "A_GAS", 1)).to_have_text("≈15.000▼ 10.000")
    for key, text in {
        "A_GAS sale": "10.000",
        "A_GAS max": "200.000",
        "ALFA NORD BALANCE-INJECTION excess": "≈5.000",
    }.items():
        expect(cell(page, key, 1)).to_have_text(text)
    enter(page, "A_GAS", 1, "9")
    cell(page, "A_GAS", 2).click()
    paste(page, "1\t2")
    expect(page.locator("#grid-count")).to_have_text("Unsent changes: 12")
    send(page)
    assert stands("A_GAS", 13) == [9_000] * 4 + [1_000] * 4 + [2_000] * 4 + [EMPTY]


def test_a_selection_is_scaled_shifted_copied_and_set_to_its_position(page, market):
    market.positions({"A_GAS": -100}, periods=(1, 2, 3))
    for period, mw in enumerate(["0.005", 20, 30], 1):
        accepted(market.nominate("ALFA", {"A_GAS": mw}, periods=[period]))
    accepted(market.nominate("ALFA", {"A_GAS": 77}, periods=[72], day=EVE))
    page.goto(GRID)
    cell(page, "A_GAS", 1).click()
    cell(page, "A_GAS", 3).click(modifiers=["Shift"])

    def apply(tool, fields):
        button(page, tool).click()
        for label, text in fields.items():
            page.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")

    apply("Scale…", {"Per cent of each value": "50"})
    expect(row(page, "A_GAS", 3)).to_contain_text(["0.003", "10.000", "15.000"])
    expect(cell(page, "A_GAS", 3)).to_be_focused()
    apply("Shift…", {"MW to add": "1,5", "Columns later": "1"})
    expect(page.locator("#grid-message")).to_contain_text("for want of a value to start from: 1")
    expect(row(page, "A_GAS", 3)).to_contain_text(["0.003", "1.503", "11.500"])
    apply("Scale…", {"Per cent of each value": "half"})
    expect(page.locator("#grid-message")).to_contain_text("“half” is not a number")
    button(page, "To position").click()
    cell(page, "A_GAS", 72).click()
    apply("From a day…", {})
    expect(cell(page, "A_GAS", 72)).to_contain_text("77.000")
    send(page)
    assert stands("A_GAS", 72) == [100_000] * 3 + [EMPTY] * 68 + [77_000]

    button(page, "Who set it").click()
    expect(page.locator("#grid-history")).to_contain_text("trader@ALFA")
    cell(page, "A_GAS", 71).click()
    expect(page.locator("#grid-history")).to_be_hidden()
