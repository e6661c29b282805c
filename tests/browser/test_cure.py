"""From a finding to none: the proposal in the grid."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.common import clock
from nominations.queries.findings import open_findings
from tests.browser.test_nominating import GRID, button, cell, enter, stands
from tests.market import EVE, Market, accepted, at
from tests.nominations import real_desk

expect.set_options(timeout=30_000)


@pytest.fixture(autouse=True)
def no_request_outlives_the_database(page):
    yield
    expect(page.locator("#grid-tally[aria-busy], .htmx-request")).to_have_count(0)


@pytest.fixture
def market(page, sign_in):
    """In NORD, A_GAS nominates 20 MW more than it has sold."""
    market = Market.small(at(EVE, 22, 50))
    market.positions({"A_GAS": -100, "A_SUN": -30})
    accepted(market.nominate("ALFA", {"A_GAS": 120, "A_SUN": 30}))
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(market.user("ALFA", "trader"))
    return market


def send_the_proposal(page):
    button(page, "Send the proposal").click()
    expect(page.locator("#grid-proposal")).to_contain_text("there is nothing to cure")
    expect(page.locator(".acknowledgement .badge")).to_contain_text("Accept")


def test_the_largest_real_desk_goes_from_its_desk_to_no_findings_in_two_clicks(
    page, sign_in, reference_data, assert_accessible
):
    market = real_desk.real_desk(reference_data)
    sign_in(market.user(real_desk.BRP, "trader"))
    expect(page.locator(".findings > li")).to_have_count(4)
    page.get_by_role("link", name="Cure all").click()
    plants = [unit for _, unit, _ in sorted(real_desk.CAUSES)]
    expect(page.locator("#grid-proposal tbody td:first-child")).to_have_text(plants)
    expect(page.locator("#grid-table .unit-row th")).to_contain_text(plants)
    expect(page.locator("#grid-proposal")).to_contain_text("It moves 18,531.026 MWh on 4 units")
    expect(page.locator("#grid-tally")).to_have_text("Passes the check")
    expect(page.locator("#grid-basket h2")).to_have_count(4)
    assert_accessible(page)
    assert len(open_findings(market.actor(real_desk.BRP), real_desk.DAY, clock.now())) == 4

    send_the_proposal(page)
    expect(page.locator("#grid-count")).to_have_text("No unsent changes")
    expect(page.locator("#grid-basket")).to_contain_text("Nothing to trade")
    assert open_findings(market.actor(real_desk.BRP), real_desk.DAY, clock.now()) == []

    sign_in(market.user(real_desk.BRP, "viewer"))
    expect(page.get_by_text("No finding", exact=True)).to_have_count(2)
    page.get_by_role("link", name="Handover").click()
    latest = page.get_by_role("region", name="What was sent").locator(".items > li").first
    expect(latest).to_contain_text(f"trader@{real_desk.BRP} · Portal")
    assert sorted(latest.locator(".trail b").all_inner_texts()) == sorted(plants)


def test_the_proposal_is_redone_for_a_kept_unit_and_a_flexible_one(page, market):
    market.positions({"A_WIND": -40}, periods=[2])
    accepted(market.margins("unit,period,min_mw,max_mw\nA_WIND,2,0,25\n"))
    page.goto(GRID + "?cure=1&zone=NORD")
    expect(cell(page, "A_GAS", 1)).to_have_text("100.000was 120.000")
    expect(page.locator("#grid-left")).to_contain_text("Mark others as flexible")

    page.check("#keep-A_GAS")
    expect(page.locator("#grid-left")).to_contain_text("is kept as it is")
    expect(cell(page, "A_GAS", 1)).to_have_text("120.000+20.000")
    expect(page.locator("#keep-A_GAS")).to_be_focused()
    page.uncheck("#keep-A_GAS")
    expect(cell(page, "A_GAS", 1)).to_have_text("100.000was 120.000")

    page.select_option("#grid-markable", "A_SUN")
    button(page, "Mark as flexible").click()
    expect(page.locator("#grid-proposal")).to_contain_text("No finding is then left in NORD")
    send_the_proposal(page)
    assert (stands("A_GAS", 1), stands("A_SUN", 2)) == ([100_000], [30_000, 15_000])


def test_the_cure_neither_drops_nor_sends_a_draft_which_the_desk_lists(page, market):
    page.goto(GRID)
    enter(page, "A_FARM", 5, "3")
    page.get_by_role("link", name="Show the cure").click()
    expect(page.locator("#grid-own-draft")).to_contain_text("unsent changes of this day (1)")
    send_the_proposal(page)
    assert stands("A_FARM", 5)[4] != 3_000

    page.goto(reverse("desk"))
    page.locator("#unsent-drafts").get_by_role("link", name="10 Mar 2026").click()
    expect(cell(page, "A_FARM", 5)).to_have_attribute("data-state", "edited")


def test_a_proposal_that_a_colleague_has_overtaken_is_refused_and_redone(page, market):
    page.goto(GRID + "?cure=1")
    expect(page.locator("#grid-tally[aria-busy]")).to_have_count(0)
    accepted(market.nominate("ALFA", {"A_GAS": 90, "A_SUN": 45}))
    button(page, "Send the proposal").click()
    expect(page.locator("#grid-message")).to_contain_text("the proposal was redone")
    assert stands("A_GAS", 1) == [90_000]
    expect(cell(page, "A_SUN", 1)).to_have_text("40.000was 45.000")
    send_the_proposal(page)
    assert (stands("A_GAS", 1), stands("A_SUN", 1)) == ([90_000], [40_000])
