"""Forms and grids share one way to send: each failure is tried on each of them."""

import os
import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from guarantees.cover.models import Exposure
from markets.common.models import Submission
from markets.registry.models import Token
from tests.browser.failures import connection_drops, proxy_answers
from tests.browser.languages import in_both_languages, label, speaking
from tests.market import DAY, EVE, PASSWORD, Market, at
from tests.markets.balancing.site.building import OFFER_HEADER, Balancing, offer_text

pytestmark = in_both_languages
expect.set_options(timeout=30_000)

OFFERS = "portfolio,side,minutes,period,quantity_mw,price\nA_GAS,sell,60,1,{},50\n"
NOMINATIONS = "unit,period,nomination_mw\nA_GAS,1,{}\n"
WORDS = {
    "en-GB": {
        "unavailable": "The server is not available (error {}).",
        "no_answer": "The connection failed, and no answer came.",
        "signed_out": "You are no longer signed in as",
        "changed": "day.csv has changed since you chose it, so nothing was sent. Choose it again.",
        "too_many": re.compile(r"large requests of yours .* Try again in \d+ s\."),
        "repeat": "That had arrived already, so it was not done again.",
    },
    "it-IT": {
        "unavailable": "Il server non è disponibile (errore {}).",
        "no_answer": "La connessione non è riuscita e non è arrivata risposta.",
        "signed_out": "La sessione di",
        "changed": "day.csv è cambiato da quando l'hai scelto, quindi non è stato inviato nulla.",
        "too_many": re.compile(r"richieste pesanti .* Riprova tra \d+ s\."),
        "repeat": "La richiesta era già arrivata, quindi non è stata ripetuta.",
    },
}


def trouble(page):
    return page.locator("#trouble-sending")


def sent_count():
    return Submission.objects.filter(door="portal").exclude(status="Reject").count()


def type_in_grid(page, text):
    page.locator(".sheet tbody tr:not(.total-row) td").first.click()
    page.keyboard.type(text)


class Senders:
    """Each fills in one page, and gives its button, what shows that it passed, and a count."""

    def __init__(self, page, sign_in, locale):
        self.page, self.sign_in, self.locale = page, sign_in, locale
        self.market = Market.small(at(EVE, 11, 30))
        page.on("dialog", lambda dialog: dialog.accept())

    def open(self, operator, url):
        self.user = speaking(self.market.user(operator), self.locale)
        self.sign_in(self.user)
        self.page.goto(url)

    def upload(self):
        self.open("ALFA", reverse("auctions:offers", args=[DAY, "MGP"]))
        self.page.locator("details:has(.upload) > summary").click()
        self.page.fill("[name=cells]", OFFERS.format(5))
        return ".upload button.primary", ".acknowledgement .good", sent_count

    def offer_grid(self):
        self.open("ALFA", reverse("auctions:grid", args=[DAY, "MGP"]) + "?portfolio=A_GAS")
        type_in_grid(self.page, "5")
        self.page.keyboard.press("Tab")
        self.page.keyboard.type("50\n")
        return "[data-command=send]", ".acknowledgement .good", sent_count

    def nomination_grid(self):
        self.market.jump(at(EVE, 14))
        self.open("ALFA", reverse("nominations:grid", args=[DAY]))
        type_in_grid(self.page, "5\n")
        expect(self.page.locator("#grid-tally[aria-busy]")).to_have_count(0)
        return "#grid-send", ".acknowledgement .good", sent_count

    def balancing_grid(self):
        Balancing(self.market).offer(market="predefined")
        self.market.jump(at(EVE, 15, 45))
        self.open("FLEX", reverse("balancing:offers", args=[DAY]))
        type_in_grid(self.page, "5\n")
        return "[data-command=send]", ".acknowledgement .good", sent_count

    def admin_action(self):
        self.open(None, reverse("admin:cover_payment_adjust"))
        self.page.select_option("[name=operator]", "ALFA")
        self.page.fill("[name=day]", DAY.isoformat())
        self.page.fill("[name=amount_eur]", "-10,5")
        self.page.fill("[name=reason]", "Fee")
        return ".submit-row .default", ".messagelist .success", Exposure.objects.count


@pytest.fixture
def senders(page, sign_in, locale):
    yield Senders(page, sign_in, locale)
    # No request may outlive the database.
    expect(page.locator("#grid-tally[aria-busy], .htmx-request")).to_have_count(0)


@pytest.mark.parametrize(
    "sender", ["upload", "offer_grid", "nomination_grid", "balancing_grid", "admin_action"]
)
def test_a_failure_says_why_and_loses_nothing_and_the_send_counts_once(
    page, senders, locale, sender
):
    page.clock.install()
    (button, passed, count), words = getattr(senders, sender)(), WORDS[locale]
    for status in (502, 503):
        with proxy_answers(page, status):
            page.click(button)
            expect(trouble(page)).to_contain_text(words["unavailable"].format(status))
    with connection_drops(page):
        page.click(button)
        expect(trouble(page)).to_contain_text(words["no_answer"])
    if sender != "admin_action":
        with page.expect_response(f"**{reverse('status')}"):
            page.clock.fast_forward("00:16")
    expect(trouble(page)).to_be_in_viewport()

    page.context.clear_cookies(name="sessionid")
    page.click(button)
    expect(trouble(page)).to_contain_text(f"{words['signed_out']} {senders.user.username}")
    with page.context.expect_page() as opened:
        trouble(page).get_by_role("link").click()
    with opened.value as tab:
        tab.fill("[name=username]", senders.user.username)
        tab.fill("[name=password]", PASSWORD)
        tab.press("[name=password]", "Enter")
        tab.wait_for_url(reverse("desk"))
    assert count() == 0

    page.dblclick(button)
    expect(page.locator(passed)).to_be_visible()
    expect(trouble(page)).to_be_hidden()
    assert count() == 1


@pytest.mark.parametrize("sender", ["offer_grid", "admin_action"])
def test_a_send_whose_answer_was_lost_is_not_done_again(page, senders, locale, sender):
    button, passed, count = getattr(senders, sender)()
    with proxy_answers(page, 504, after_serving=True):
        page.click(button)
        expect(trouble(page)).to_contain_text(WORDS[locale]["unavailable"].format(504))
    assert count() == 1
    page.click(button)
    expect(page.locator(passed)).to_be_visible()
    assert count() == 1
    if sender == "admin_action":
        expect(page.locator(".messagelist")).to_contain_text(WORDS[locale]["repeat"])


def test_too_many_heavy_requests_say_how_long_to_wait(
    page, senders, locale, settings, assert_accessible
):
    button, passed, count = senders.upload()
    page.fill("[name=cells]", "")
    heavy = (OFFERS.format(5) + "\n" * 300_000).encode()
    page.set_input_files("[name=file]", {"name": "o.csv", "mimeType": "text/csv", "buffer": heavy})
    settings.CONGRUA_HEAVY_REQUESTS_AT_ONCE = 0
    page.click(button)
    expect(trouble(page)).to_contain_text(WORDS[locale]["too_many"])
    assert_accessible(page)
    trouble(page).get_by_role("button").click()
    expect(trouble(page)).to_be_hidden()
    settings.CONGRUA_HEAVY_REQUESTS_AT_ONCE = 2
    page.click(button)
    expect(page.locator(passed)).to_be_visible()
    assert count() == 1


@pytest.mark.parametrize("place", ["offers", "nominations", "balancing"])
def test_a_corrected_file_is_asked_for_again_and_stored_once(
    page, senders, locale, tmp_path, place
):
    operator, url, hour, text = {
        "offers": ("ALFA", reverse("auctions:offers", args=[DAY, "MGP"]), 11, OFFERS),
        "nominations": ("ALFA", reverse("nominations:grid", args=[DAY]), 14, NOMINATIONS),
        "balancing": (
            "FLEX",
            reverse("balancing:offers", args=[DAY]),
            15,
            OFFER_HEADER + offer_text(GR1_sell="{},100"),
        ),
    }[place]
    senders.market.jump(at(EVE, hour, 45))
    senders.open(operator, url)
    file, button = tmp_path / "day.csv", page.locator(".upload .actions button").last
    page.locator("details:has(.upload) > summary").click()
    file.write_text(text.format("five"))
    page.set_input_files("[name=file]", file)
    button.click()
    expect(page.locator(".acknowledgement .badge.bad")).to_be_visible()

    page.set_input_files("[name=file]", file)
    # Chromium notes a file's state when it first reads it, which a user's pace leaves time for.
    page.locator("[name=file]").evaluate(
        "async (input) => [input.files[0].size, await input.files[0].text()]"
    )
    file.write_text(text.format("5"))
    os.utime(file, (0, file.stat().st_mtime + 60))
    button.click()
    expect(trouble(page)).to_contain_text(WORDS[locale]["changed"])
    expect(page.locator("[name=file]")).to_have_value("")

    page.set_input_files("[name=file]", file)
    button.dblclick()
    expect(page.locator(".acknowledgement .badge.good")).to_be_visible()
    expect(page.locator("[name=file]")).to_have_value("")
    expect(trouble(page)).to_be_hidden()
    assert sent_count() == 1


def test_a_double_click_shows_the_secret_of_its_one_token(page, senders, locale):
    senders.open("ALFA", reverse("registry:tokens"))
    for summary in page.locator("main details:not([open]) > summary").all():
        summary.click()
    page.get_by_label(label("Name", locale), exact=True).fill("EMS")
    page.dblclick("main form[method=post] button.primary")
    expect(page.locator(".secret")).to_be_visible()
    assert Token.objects.count() == 1
