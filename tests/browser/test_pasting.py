"""Pasted cells land on the units and periods that they are meant for, and doubts are asked."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.registry.queries.fleet import sent_bounds
from markets.registry.rules.margins import Bound
from tests.browser.grids import written
from tests.browser.languages import in_both_languages, label, speaking
from tests.browser.test_nominating import GRID, cell, paste, stands
from tests.market import DAY, EVE, Market, at

pytestmark = in_both_languages
expect.set_options(timeout=30_000)


@pytest.fixture
def market(transactional_db):
    return Market.small(at(EVE, 15, 45))


@pytest.fixture
def grid(page, market, sign_in, locale):
    """NORD ends with A_WIND and A_LOAD, which the market nominates. SUD starts with A_FARM."""
    sign_in(speaking(market.user("ALFA"), locale))
    page.goto(GRID + "?show=all")
    yield page
    expect(page.locator("#grid-tally[aria-busy]")).to_have_count(0)


@pytest.fixture
def shows(page, locale):
    def shows(unit, first_period, *figures):
        for period, figure in enumerate(figures, first_period):
            expect(cell(page, unit, period)).to_contain_text(written(figure, locale))

    return shows


@pytest.fixture
def foreign(locale):
    """Twelve hundred in the user's language, and 1.2 in the other."""
    return "1.200" if locale.startswith("it") else "1,200"


def answer(page, name):
    page.locator(f"#grid-question button[value='{name}']").click()


def test_a_block_passes_over_a_locked_unit_as_the_template_does(grid, shows):
    template = grid.request.get(f"{GRID}?download=csv").text().splitlines()
    assert [line.split(",")[1] for line in template[3:5]] == ["A_WIND", "A_FARM"]
    cell(grid, "A_WIND", 1).click()
    paste(grid, "11\t12\n21\t(22)\n")
    shows("A_WIND", 1, "11.000", "12.000")
    shows("A_FARM", 1, "21.000", "-22.000")
    expect(grid.locator("#grid-message")).to_contain_text("A_LOAD")

    cell(grid, "A_FARM", 2).click(modifiers=["Shift"])
    grid.keyboard.press("Control+c")
    assert grid.evaluate("navigator.clipboard.readText()") == "11\t12\n21\t-22"


def test_rows_with_their_codes_go_to_those_units_with_or_without_a_header(grid, shows):
    for text, unit, period, figures in (
        ("a_wind\t1\t2\nA_GAS\t3\t4", "A_GAS", 5, ["3.000", "4.000"]),
        (f"{DAY}\tA_SUN\t5\t\t6", "A_SUN", 3, ["6.000"]),
        ("A_WIND\t00:15\t7\nA_WIND\t00:30\t8", "A_WIND", 2, ["7.000", "8.000"]),
        ("Ora\tA_FARM (kW)\n2\t9000", "A_FARM", 5, ["9.000"] * 4),
    ):
        cell(grid, "A_LOAD", 4).click()
        grid.keyboard.press("ArrowRight")
        paste(grid, text)
        shows(unit, period, *figures)
    shows("A_WIND", 5, "1.000", "2.000")
    cell(grid, "A_LOAD", 4).click()
    paste(grid, "A_GAS\t1\nA_SUNN\t2")
    expect(grid.locator("#grid-report li")).to_contain_text(" 2, ")
    expect(grid.locator("#grid-report li")).to_contain_text("A_SUN?")


def test_the_grid_asks_about_the_mark_the_kw_and_24_values(grid, shows, foreign, assert_accessible):
    cell(grid, "A_FARM", 1).click()
    paste(grid, f"{foreign}\t5")
    expect(grid.locator("#grid-question")).to_contain_text(foreign)
    assert_accessible(grid)
    answer(grid, "decimals")
    shows("A_FARM", 1, "1.200", "5.000")
    paste(grid, "33,333333\t-0,0005\t1,250")
    answer(grid, "round")
    shows("A_FARM", 1, "33.333", "-0.001", "1.250")
    paste(grid, "\n".join(map(str, range(1, 25))))
    answer(grid, "hours")
    shows("A_FARM", 4, "1.000", "2.000")
    shows("A_FARM", 96, "24.000")

    cell(grid, "A_GAS", 1).click()
    grid.keyboard.type(foreign + "\n")
    answer(grid, "thousands")
    expect(cell(grid, "A_GAS", 1)).to_contain_text(foreign)


def test_a_file_for_the_grid_is_asked_about_and_then_sent(grid, locale, foreign):
    grid.locator("details:has(#grid-upload) summary").click()
    grid.fill("#grid-upload [name=cells]", f"unit\t1\nA_GAS\t{foreign}")
    grid.locator("#grid-upload [value=send]").click()
    grid.locator(".reading-question button").last.click()
    expect(grid.locator(".acknowledgement")).to_be_visible()
    expect(grid.locator("#grid-upload [name=cells]")).to_have_value("")
    assert stands("A_GAS", 1) == [1_200]


def test_an_upload_page_keeps_the_file_for_the_answer(
    page, market, sign_in, locale, assert_accessible
):
    sign_in(speaking(market.user("TERNA"), locale))
    page.goto(reverse("registry:margins", args=[DAY]))
    page.locator("details:has(form.upload) summary").click()
    content = b"unit;Ora;min_mw;max_mw\nA_GAS;1;0;33,333333\n"
    page.set_input_files(
        "[name=file]", {"name": "m.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.locator("form.upload button.primary").click()
    expect(page.locator(".reading-question td").last).to_have_text(written("33.333", locale))
    assert_accessible(page)
    page.get_by_role("button", name=label("Round to the kW and go on", locale)).click()
    expect(page.locator(".acknowledgement")).to_contain_text("m.csv")
    assert sent_bounds(DAY, ["A_GAS"])[0, Bound.MAX, :4].tolist() == [33_333] * 4


@pytest.mark.parametrize(
    ("operator", "route", "arguments"),
    [("ALFA", "auctions:grid", [DAY, "MI-A2"]), ("FLEX", "balancing:offers", [DAY])],
)
def test_the_grids_of_offers_ask_too(
    page, market, sign_in, locale, foreign, operator, route, arguments
):
    sign_in(speaking(market.user(operator), locale))
    page.goto(reverse(route, args=arguments))
    first, second = (page.locator("table.sheet tbody td").nth(place) for place in (0, 1))
    first.click()
    paste(page, f"{foreign}\t7")
    answer(page, "thousands")
    expect(first).to_contain_text(foreign)
    expect(second).to_contain_text("7")
