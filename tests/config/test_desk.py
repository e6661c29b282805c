import pytest
from django.urls import reverse

from config.gate_pages import gate_pages
from markets.common.actors import Role
from markets.timetable.panels import next_gates
from tests.market import DAY, EVE, at


@pytest.mark.parametrize("operator", ["ALFA", "FLEX", "DELTA", "TERNA", None])
def test_every_link_of_the_navigation_opens(market, client, operator):
    client.force_login(market.user(operator))
    tabs = client.get(reverse("desk")).context["frame"].tabs
    urls = [link.url for tab in tabs for link in tab.links]
    assert len(urls) >= 5
    gates = next_gates(gate_pages, market.actor(operator), at(EVE, 14))
    urls = {*urls, *(url for _, url in gates.context["tiles"])}
    statuses = {url: client.get(url, follow=True).status_code for url in urls}
    assert statuses == dict.fromkeys(urls, 200)


def test_only_staff_see_the_admin_and_the_next_gate_button(market, client):
    for user, shown in [(market.user(None), True), (market.user("ALFA", Role.MANAGER), False)]:
        client.force_login(user)
        page = client.get(reverse("desk")).text
        assert (f'href="{reverse("admin:index")}"' in page) is shown
        assert (reverse("timetable:next_gate") in page) is shown


def test_the_navigation_keeps_the_day_that_is_shown(market, client):
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("timetable:day", args=["2026-04-01"]))
    urls = [link.url for tab in page.context["frame"].tabs for link in tab.links]
    assert reverse("messaging:results", args=["2026-04-01"]) in urls


def test_the_desk_counts_down_to_the_next_gate_of_each_kind(market):
    tiles = next_gates(gate_pages, market.actor("ALFA"), at(EVE, 14)).context["tiles"]
    rows, urls = zip(*tiles, strict=True)
    assert urls[0] == reverse("nominations:grid", args=[EVE])
    assert reverse("auctions:grid", args=[DAY, "MI-A1"]) in urls
    shown = [(row.label, row.gate.at) for row in rows]
    # Period 61 starts at 15:00, and closes 57 minutes earlier.
    assert shown[0] == ("Nominations, period 61", at(EVE, 14, 3))
    assert ("MI-A1", at(EVE, 15)) in shown
    assert ("Preliminary check", at(EVE, 17)) in shown
    assert ("MGP", at(DAY, 12)) in shown
    assert len({row.gate.kind for row in rows}) == len(rows)


def test_terna_is_offered_no_page_for_trading(market, client):
    client.force_login(market.user("TERNA"))
    tabs = client.get(reverse("desk")).context["frame"].tabs
    assert {"PCE", "MI-XBID", "Nominations", "Guarantees"}.isdisjoint(tab.label for tab in tabs)
