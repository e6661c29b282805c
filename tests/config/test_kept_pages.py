"""What a process keeps is never stale, and never another reader's."""

import re
from datetime import timedelta

import numpy as np
import pytest
from django.test import Client
from django.urls import reverse

from markets.auctions.services.submit import submit_offers
from markets.common import keeping
from markets.common.actors import Role
from markets.common.outbox import post_notices
from markets.positions.models import Session
from markets.positions.prices import publish_prices
from markets.registry.models import User
from markets.registry.services.operators import set_suspended
from markets.timetable.services.moves import move_gate
from nominations.queries import results
from nominations.queries.findings import open_findings
from nominations.services.notes import add_note
from nominations.services.revoke import revoke_nominations
from tests.browser.tour.budgets import queries_of
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, STAFF, accepted, at, upload
from tests.markets.continuous.desk import Desk

DESK = reverse("desk")
GRID, RESULTS = (reverse(f"nominations:{name}", args=[DAY]) for name in ("grid", "results"))
# These differ from one request to the next.
PASSING = re.compile(r'\b[A-Za-z0-9]{64}\b|<time data-market-clock.*?</time>|data-[a-z-]*key="\w+"')
NEW_UNIT = """\
unit,brp,zone,type,side,technology,min_mw,max_mw,first_day
A_NEW,ALFA,NORD,UAS,injection,thermal,0,10,2026-03-11
"""
OFFER = "portfolio,side,minutes,period,quantity_mw,price\nA_GAS,{},15,60,{},500\n"


@pytest.fixture
def desk(db):
    """At 16:00 on the eve, ALFA nominates 20 MW more than it sold, in periods 1 and 60."""
    desk = Desk.open()
    desk.positions({"A_GAS": -100, "A_FLEX": -30}, periods=(1, 60))
    accepted(desk.nominate("ALFA", {"A_GAS": 120}, periods=(1, 60)))
    offer(desk, "sell", 100)
    return desk


def offer(desk, side, mw):
    accepted(submit_offers(desk.actor("ALFA"), upload(OFFER.format(side, mw)), DAY, "MI-A2"))


def browser_of(user):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(user)
    return browser


def shown(browser, url):
    response = browser.get(url)
    assert response.status_code == 200
    return PASSING.sub("", response.text)


def shown_afresh(browser, url):
    keeping.forget_all()
    return shown(browser, url)


def note(desk):
    finding = open_findings(desk.actor("ALFA"), DAY, at(EVE, 16))[0]
    add_note(desk.actor("ALFA", Role.TRADER), DAY, finding.key, "Ask the control room")


def trade(desk):
    desk.order("A_GAS", "sell", 5, 100)
    desk.order("B_LOAD", "buy", 5, 100)


def prices(desk):
    session = Session.objects.get(day=DAY, name="MGP")
    publish_prices(session, {"NORD": np.full(96, 80_000_000)}, at(EVE, 16))


# Each change, and the pages of ALFA's that must show it.
CHANGES = {
    "a nomination": (lambda d: d.nominate("ALFA", {"A_GAS": 110}), DESK, GRID),
    "a revocation": (lambda d: revoke_nominations(d.actor("ALFA"), DAY, ["A_GAS"]), DESK, GRID),
    "its BSP's nomination": (lambda d: d.nominate("FLEX", {"A_FLEX": 30}), DESK, GRID),
    "margins": (lambda d: d.margins("unit,period,min_mw,max_mw\nA_GAS,60,0,110\n"), DESK, GRID),
    "results": (lambda d: d.positions({"A_GAS": -7}, session="MI-A1"), DESK, GRID),
    "prices": (prices, DESK),
    "a trade on MI-XBID": (trade, DESK, GRID),
    "a note": (note, DESK),
    "an offer": (lambda d: offer(d, "sell", 101), DESK),
    "a suspension": (lambda d: set_suspended(STAFF, "ALFA", True, "Late", at(EVE, 16)), DESK),
    "a moved gate": (lambda d: move_gate(STAFF, DAY, "MI-A2", at(EVE, 22, 5), "Late"), DESK),
    "the clock passing a gate": (lambda d: d.jump(at(EVE, 23, 4)), DESK, GRID),
    "midnight": (lambda d: d.jump(at(DAY, 0)), DESK, GRID),
    "a check": (lambda d: d.advance(at(EVE, 17, 1)), RESULTS),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_page_shows_a_change_as_a_new_process_would(desk, name):
    change, *urls = CHANGES[name]
    browser = browser_of(desk.user("ALFA"))
    before = {url: shown(browser, url) for url in urls}
    change(desk)
    after = {url: shown(browser, url) for url in urls}
    for url in urls:
        assert before[url] != after[url] == shown_afresh(browser, url), url


def test_the_findings_lose_a_period_as_the_clock_passes_its_gate(desk):
    browser = browser_of(desk.user("ALFA"))
    desk.jump(at(EVE, 23, 2))
    assert "10.000 <span" in shown(browser, DESK)
    desk.jump(at(EVE, 23, 3))
    assert "10.000 <span" not in (page := shown(browser, DESK))
    assert "5.000 <span" in page


def test_a_new_unit_and_a_delegation_reach_the_fleets_that_are_kept(desk):
    later = DAY + timedelta(days=1)
    url = reverse("nominations:grid", args=[later], query={"show": "all"})
    alfa, delta = (browser_of(desk.user(code)) for code in ("ALFA", "DELTA"))
    assert "A_NEW" not in shown(alfa, url)
    accepted(desk.register(NEW_UNIT))
    assert "A_NEW" in shown(alfa, url)
    assert "A_SUN" not in shown(delta, url)
    desk.delegate("A_SUN", first_day=later)
    assert "A_SUN" in shown(delta, url)


def test_an_offer_is_congruous_on_the_desk_once_its_cover_is_paid_in(desk, settings):
    settings.CONGRUA_WIRING = {}
    browser = browser_of(desk.user("ALFA"))
    offer(desk, "buy", 10)
    assert "1 not congruous" in shown(browser, DESK)
    fund(desk, "ALFA", 1_000_000)
    assert "All congruous" in shown(browser, DESK)


def test_a_notice_that_is_posted_again_is_worded_again(desk):
    browser, url = browser_of(desk.user("ALFA")), reverse("messaging:notices")
    for is_suspended in (True, False):
        facts = {"suspended": is_suspended, "reason": "Late"}
        post_notices("registry/suspension", "same", {"ALFA": facts}, at(EVE, 16))
        assert shown(browser, url) == shown_afresh(browser, url)


def test_no_reader_gets_what_was_kept_for_another(desk):
    desk.advance(at(EVE, 17, 1))
    note(desk)
    readers = [("ALFA", Role.TRADER), ("ALFA", Role.VIEWER), ("FLEX", Role.TRADER), (None, "")]
    browsers = [browser_of(desk.user(code, role or Role.VIEWER)) for code, role in readers]

    def walk(see):
        for language in ("en", "it"):
            User.objects.update(language=language)
            yield from (see(each, url) for each in browsers for url in (DESK, GRID, RESULTS))

    assert list(walk(shown)) == list(walk(shown_afresh))


def test_a_kept_form_carries_the_token_of_the_browser_that_gets_it(desk):
    first, second = (browser_of(desk.user("ALFA")) for _ in range(2))
    first.get(DESK)
    form = re.search(r'<form class="writing".*?</form>', second.get(DESK).text, re.S)[0]
    fields = dict(re.findall(r'name="(\w+)" value="([^"]*)"', form)) | {"text": "Seen"}
    url = reverse("nominations:finding-note", args=[DAY])
    assert (first.post(url, fields).status_code, second.post(url, fields).status_code) == (403, 302)


def test_an_unchanged_desk_reads_none_of_its_findings_inputs_again(desk, monkeypatch):
    browser = browser_of(desk.user("ALFA"))
    inputs = ("registry_registration", "registry_margins", "nominations_", "timetable_rulebook")

    def tables_read():
        queries = queries_of(browser, DESK)
        return {table for table in inputs for sql, _ in queries if f'FROM "{table}' in sql}

    assert tables_read() == set(inputs)
    monkeypatch.setattr("tests.browser.tour.budgets.forget_all", lambda: None)
    accepted(desk.nominate("BETA", {"B_GAS": 10}))
    assert tables_read() == set()


def test_a_check_stored_during_a_request_leaves_no_heading_of_the_one_before(desk, monkeypatch):
    """The request has the version and the results from before it, and the list of checks after."""
    browser = browser_of(desk.user("ALFA"))
    desk.advance(at(EVE, 23, 2))
    shown(browser, RESULTS)
    ids_before = results._check_ids(DAY)
    desk.advance(at(EVE, 23, 4))
    with monkeypatch.context() as patch:
        patch.setattr(results, "_check_ids", lambda day: ids_before)
        patch.setattr("nominations.views.results.checks_on", results._checks)
        shown(browser, RESULTS)
    assert shown(browser, RESULTS) == shown_afresh(browser, RESULTS)
