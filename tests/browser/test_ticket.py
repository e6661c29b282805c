"""MI-XBID's ticket stores what was typed, for the product and the portfolio that it shows."""

from datetime import timedelta

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from markets.continuous.models import Order
from tests.browser.languages import in_both_languages, speaking
from tests.market import DAY, at
from tests.markets.continuous.desk import Desk

pytestmark = in_both_languages
expect.set_options(timeout=30_000)

PAGE = reverse("continuous:trading", args=[DAY])
SEND = "#ticket button.primary"


@pytest.fixture
def desk(page):
    yield Desk.open()
    # No poll may outlive the database.
    page.goto("about:blank")


def fill(page, mw, price):
    page.select_option("#ticket [name=side]", "sell")
    page.fill("#id_quantity_mw", mw)
    page.fill("#id_price", price)


def own_orders():
    orders = Order.objects.filter(portfolio__startswith="A_").order_by("id")
    return [(o.portfolio, o.period, o.left_kw + o.traded_kw, o.price_micro_eur) for o in orders]


@pytest.mark.parametrize("site", ["en", "it"])
def test_a_decimal_comma_is_kept_and_a_far_price_asks_first(
    page, desk, sign_in, site, assert_accessible
):
    desk.order("B_LOAD", "buy", 5, "94")
    sign_in(speaking(desk.user("ALFA"), site))
    page.goto(f"{PAGE}?portfolio=A_GAS&period=60")
    fill(page, "2,5", "95,5")
    page.dblclick(SEND)
    expect(page.locator("main > .note.good")).to_be_visible()
    assert own_orders() == [("A_GAS", 60, 2500, 95_500_000)]

    fill(page, "2.5", "955")
    page.press("#id_price", "Enter")
    question = {
        "en": "955.00 €/MWh is far from the book of 14:45–15:00, at 95.50.",
        "it": "955,00 €/MWh è lontano dal book di 14:45–15:00, a 95,50.",
    }
    expect(page.locator(".question")).to_contain_text(question[site])
    expect(page.locator(".question")).to_be_in_viewport()
    assert_accessible(page)
    page.fill("#id_price", "956")
    page.click(".question button")
    expect(page.locator(".question")).to_contain_text("956")
    assert len(own_orders()) == 1
    page.click(".question button")
    expect(page.locator("main > .note.good")).to_be_visible()
    assert own_orders()[1:] == [("A_GAS", 60, 2500, 956_000_000)]


@pytest.mark.parametrize("query", ["", "&period=37"])
def test_past_a_gate_the_ticket_moves_on_and_says_so(page, sign_in, locale, query):
    desk = Desk.small(at(DAY, 7, 50))
    sign_in(speaking(desk.user("ALFA"), locale))
    page.goto(f"{PAGE}?portfolio=A_GAS{query}")
    expect(page.locator("#ticket-place")).to_have_text("A_GAS · 09:00–09:15")
    fill(page, "3", "80")
    desk.jump(at(DAY, 8) + timedelta(seconds=1))
    moved = {
        "en-GB": "09:00–09:15 has closed. The ticket is now for 09:15–09:30.",
        "it-IT": "09:00–09:15 è chiuso. Il nuovo ordine è ora per 09:15–09:30.",
    }
    expect(page.locator("#ticket-product")).to_have_text(moved[locale])
    expect(page.locator("#ticket-place")).to_have_text("A_GAS · 09:15–09:30")
    page.click(SEND)
    expect(page.locator("main > .note.good")).to_be_visible()
    assert own_orders() == [("A_GAS", 38, 3000, 80_000_000)]
    page.goto("about:blank")


def test_the_ticket_is_kept_while_cover_is_booked_and_follows_its_picker(page, sign_in, locale):
    desk = Desk.open(booked_eur=0)
    sign_in(speaking(desk.user("ALFA"), locale))
    page.goto(f"{PAGE}?portfolio=A_GAS&period=60")
    page.select_option("#place", "A_LOAD")
    expect(page.locator("#ticket-place")).to_contain_text("A_LOAD")
    page.fill("#id_quantity_mw", "2,5")
    page.fill("#id_price", "95,5")
    page.click("#ticket summary")
    page.fill("#id_peak_mw", "1")
    page.click(SEND)
    expect(page.locator("#ticket [role=alert]")).to_be_visible()
    assert own_orders() == []

    page.fill("#id_amount_eur", "1000,50")
    page.press("#id_amount_eur", "Enter")
    booked = {"en-GB": "1,000.50 €", "it-IT": "1.000,50 €"}
    expect(page.locator("main > .note.good")).to_contain_text(booked[locale])
    expect(page.locator("#id_quantity_mw")).to_have_value("2,5")
    expect(page.locator("#id_peak_mw")).to_be_visible()
    with page.expect_navigation():
        page.click(SEND)
    assert own_orders() == [("A_LOAD", 60, 2500, 95_500_000)]
    expect(page.locator("#id_quantity_mw")).to_have_value("")
    page.goto("about:blank")
