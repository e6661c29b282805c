"""Every page of the portal, and the board, at a desk's width and a phone's, in both languages."""

import pytest
from django.urls import get_resolver

from markets.common import clock
from tests.access.walking import routes_of
from tests.browser.tour.budgets import excess, over_budget
from tests.browser.tour.market import TODAY, build_market
from tests.browser.tour.stops import NO_PAGES, stops
from tests.browser.tour.visiting import ENGLISH, LAYOUT, Visitor
from tests.guarantees.funding import REAL_COVER
from tests.market import at


def unknown_routes(known):
    for name, view in routes_of(get_resolver()):
        methods = getattr(getattr(view, "view_class", None), "http_method_names", ["get"])
        if "get" in methods and not name.startswith(("api:", "gme_api:")) and name not in known:
            yield f"{name}: not in tests/browser/tour/stops.py"


def test_no_page_overflows_fails_axe_or_speaks_english_in_italian(page, live_server, settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    build_market()
    # Here, since the market takes long to build, and first, since it takes only seconds.
    if excesses := list(over_budget(stops())):
        pytest.fail("\n\n".join(excesses), pytrace=False)
    faults = list(unknown_routes(NO_PAGES | {stop.route for stop in stops()}))
    for language in ("en", "it"):
        visitor = Visitor(page, live_server.url, language)
        for stop in stops():
            # No gate falls due, however long the tour takes.
            clock.set_to(at(TODAY, 9))
            faults += [f"{stop.url} in {language}: {each}" for each in visitor.faults_at(stop)]
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def test_a_page_without_a_budget_fails_and_one_over_it_shows_what_it_repeats():
    queries = [("SELECT a FROM units WHERE code = %s", code) for code in "ABB"]
    queries.append(("SELECT b FROM zones", ""))
    assert not excess(queries, 4)
    assert "has no budget" in excess(queries, None)
    assert excess(queries, 3).splitlines() == [
        "makes 4 queries, against a budget of 3.",
        "  3 times, 2 distinct: units WHERE code = %s",
    ]


def test_the_tour_misses_a_page_but_not_a_button():
    missed = {line.split(": ")[0] for line in unknown_routes({"desk"})}
    assert "cover:terms" in missed
    assert not missed & {"desk", "registry:accept", "api:units"}


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ("<p style='width: 500px'>wide", "px too wide"),
        ("<p>1,234.00<span style='margin-left: -2em'>5.00</span>", '"1,234.00" overlaps "5.00"'),
        ("<p style='width: 1em; overflow: hidden'>Refused", '"Refused" is cut off'),
        ("<li style='width: 1em'>1,234.00", '"1,234.00" runs out of its box'),
        (
            "<div style='overflow: auto'><button style='margin-left: 400px'>End</button>",
            '"End" is out of view',
        ),
    ],
)
def test_the_tour_sees_each_kind_of_overflow(browser, markup, fault):
    with browser.new_page(viewport={"width": 390, "height": 850}) as page:
        page.set_content(f"<!DOCTYPE html>{markup}")
        (found,) = page.evaluate(LAYOUT)
    assert fault in found


def test_the_tour_tells_english_figures_and_terms_from_italian():
    assert ENGLISH.findall("38430.00 €, 0.500 MW, AS buy") == ["38430.00", "0.500", "AS buy"]
    assert not ENGLISH.search("38.430,00 €, 10.500 righe, AS in acquisto. 20.000.000,00 €")
