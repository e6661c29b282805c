"""A grid sends what it shows, for the unit that it names."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.grids import enter, figure, prices, send, written
from tests.browser.languages import in_both_languages, label, speaking
from tests.browser.test_nominating import cell, stands
from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.balancing.site.building import Balancing, offer_text

pytestmark = in_both_languages
expect.set_options(timeout=30_000)

SECOND_UNIT = """\
unit,brp,bsp,zone,type,side,technology,min_mw,max_mw
A_PEAK,ALFA,FLEX,SUD,UAS,injection,thermal,0,100
"""


@pytest.fixture
def day(page, sign_in, locale):
    market = Market.small(at(EVE, 15, 45))
    accepted(market.register(SECOND_UNIT))
    day = Balancing(market)
    sign_in(speaking(market.user("FLEX"), locale))
    return day


def test_fill_right_and_copy_take_an_implicit_value_as_it_is_shown(page, sign_in, locale):
    market = Market.small(at(EVE, 22, 50))
    market.positions({"A_FARM": "-12.5"})
    accepted(market.nominate("ALFA", {"A_FARM": 7}, periods=[2]))
    sign_in(speaking(market.user("ALFA"), locale))
    page.goto(reverse("nominations:grid", args=[DAY]))
    implicit = cell(page, "A_FARM", 1)
    expect(implicit).to_have_class("implicit")
    expect(implicit).to_have_text(written("12.500", locale))
    implicit.click()
    page.keyboard.press("Shift+ArrowRight")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == written("12.5\t7", locale)

    page.keyboard.press("Shift+ArrowRight")
    page.get_by_role("button", name=label("Fill right", locale)).click()
    page.click("#grid-send")
    expect(page.locator(".acknowledgement .badge.good")).to_be_visible()
    assert stands("A_FARM", 3)[1:] == [12_500, 12_500]
    expect(page.locator("#grid-tally[aria-busy]")).to_have_count(0)


def test_the_balancing_grid_follows_its_picker(page, day):
    accepted(day.offer(offer_text(3) + offer_text(3, "A_PEAK")))
    page.goto(reverse("balancing:offers", args=[DAY]) + "?unit=A_FLEX")
    enter(page, "GR1,sell", "price", 3, "90")
    page.once("dialog", lambda dialog: dialog.dismiss())
    page.select_option("#unit", "A_PEAK")
    expect(page.locator("#unit")).to_have_value("A_FLEX")
    expect(figure(page, "GR1,sell", "price", 3)).to_have_attribute("data-state", "edited")

    page.once("dialog", lambda dialog: dialog.accept())
    page.focus("#unit")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#offer-grid h2")).to_contain_text("A_PEAK")
    expect(page.locator("#unit")).to_be_focused()
    enter(page, "GR1,sell", "price", 3, "95,5")
    send(page)
    assert prices(day) == {("A_FLEX", 3): 10_000, ("A_PEAK", 3): 9550}


def test_a_balancing_refusal_marks_the_cells_and_cites_no_row(page, day, locale, assert_accessible):
    accepted(day.offer(offer_text(3) + offer_text(4) + offer_text(5)))
    page.goto(reverse("balancing:offers", args=[DAY]))
    wrong = [("AC,sell", "price", 3), ("GR2,sell", "price", 4), ("GR1,buy", "quantity", 5)]
    for place, text in zip(wrong, ["", "10001", ""], strict=True):
        enter(page, *place, text)
    send(page, "bad")
    expect(page.locator("td[data-state=invalid]")).to_have_count(3)
    for place in wrong:
        expect(figure(page, *place)).to_have_attribute("data-state", "invalid")
    why = {"en-GB": "Hour 3 lacks Accensione", "it-IT": "manca l'Accensione"}
    figure(page, *wrong[1]).click()
    figure(page, *wrong[0]).click()
    expect(page.locator("#offer-why")).to_contain_text(why[locale])
    expect(page.locator(".acknowledgement thead th")).to_have_text([label("Cause", locale)])
    assert_accessible(page)

    page.keyboard.type("4000\n")
    expect(page.locator("td[data-state=invalid]")).to_have_count(2)


def test_the_mb_grid_shows_the_offers_that_stand_in(page, sign_in, locale, assert_accessible):
    day = Balancing(Market.small()).ready()
    sign_in(speaking(day.market.user("FLEX"), locale))
    accepted(day.offer(offer_text(GR1_sell="10,70"), "predefined"))
    accepted(day.offer(offer_text(20)))
    day.advance(at(EVE, 23, 30))
    # Too late for this day's MSD.
    accepted(day.offer(offer_text(GR1_sell="10,60"), "predefined"))
    page.goto(reverse("balancing:market-offers", args=[DAY, "MB"]))
    sources = page.locator(".sheet thead .source")
    expect(sources.nth(19)).to_have_text("MSD")
    expect(sources.nth(20)).to_have_text({"en-GB": "predefined", "it-IT": "predefinita"}[locale])
    expect(figure(page, "GR1,sell", "price", 20)).to_have_text(written("100.00", locale))
    expect(figure(page, "GR1,sell", "price", 21)).to_have_text(written("70.00", locale))
    expect(page.locator("[data-command=send]")).to_be_disabled()
    assert_accessible(page)

    enter(page, "GR1,sell", "price", 20, "98")
    send(page)
    assert prices(day, "MB") == {("A_FLEX", 20): 9800}
    assert prices(day, "MB", "GR2") == {("A_FLEX", 20): 12_000}
    expect(sources.nth(19)).to_have_text("")
    expect(page.locator("#table")).to_contain_text(written("98.00", locale))
