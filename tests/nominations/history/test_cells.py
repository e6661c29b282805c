"""Who set a cell, and what a BSP, a delegate or a new BRP may learn of it."""

import pytest
from django.urls import reverse

from markets.common.actors import Door, Role
from markets.common.models import Replacement
from markets.common.quantities import EMPTY
from markets.common.tables import Records
from markets.registry.services.delegations import end_delegation
from nominations.queries.history import cell_edits, unit_history, unit_seen_by
from nominations.services.revoke import revoke_nominations
from nominations.services.submit import submit_nominations
from tests.market import DAY, STAFF, accepted


def story(actor, code="A_GAS", period=1):
    edits = cell_edits(unit_history(actor, DAY, unit_seen_by(actor, DAY, code)), period)
    return [
        (e.action, e.after_kw, e.author and (e.author.username or e.author.operator)) for e in edits
    ]


def fragment(client, user, unit="A_GAS", period=1):
    client.force_login(user)
    url = reverse("nominations:cell-history", args=[DAY])
    return client.get(url, {"unit": unit, "period": period})


def test_a_cell_shows_who_set_it_and_not_who_sent_the_unit_last(market, client):
    trader = market.user("ALFA", Role.TRADER).as_actor(Door.PORTAL)
    accepted(market.nominate("ALFA", {"A_GAS": 120}))
    rows = Records([{"unit": "A_GAS", "period": 1, "nomination_mw": "100.5"}])
    sent = accepted(submit_nominations(trader, rows, DAY))
    accepted(market.nominate("ALFA", {"A_GAS": "100.5"}, [1, 2]))
    assert story(trader) == [("set", 100_500, "trader@ALFA"), ("set", 120_000, "manager@ALFA")]
    html = fragment(client, market.user("ALFA")).text
    assert "100.500 MW" in html
    assert "trader@ALFA · Portal" in html
    assert reverse("messaging:submission", args=[sent.pk]) in html


@pytest.mark.parametrize("is_recorded", [True, False], ids=["now", "as release 0.1.0 stored it"])
def test_revoking_a_whole_day_has_its_author(market, is_recorded):
    trader = market.actor("ALFA", Role.TRADER)
    accepted(market.nominate("ALFA", {"A_GAS": 120}))
    accepted(revoke_nominations(trader, DAY, ["A_GAS"]))
    accepted(market.nominate("ALFA", {"A_GAS": 120}))
    if not is_recorded:
        Replacement.objects.all().delete()
    again = ("set", 120_000, "manager@ALFA")
    assert story(trader) == [again, ("revoked", EMPTY, "trader@ALFA"), again]


def test_a_brp_learns_what_its_bsp_sent_but_not_which_user(market, client):
    accepted(market.nominate("FLEX", {"A_FLEX": 70}))
    assert story(market.actor("ALFA"), "A_FLEX") == [("set", 70_000, "FLEX")]
    html = fragment(client, market.user("ALFA"), "A_FLEX").text
    assert "manager@FLEX" not in html
    assert "href" not in html


@pytest.mark.parametrize(
    ("unit", "period"), [("A_FARM", 1), ("NONE", 1), ("A_FLEX", 97), ("A_FLEX", "x"), ("\0", 1)]
)
def test_a_bsp_gets_no_history_but_that_of_its_own_cells(market, client, unit, period):
    accepted(market.nominate("ALFA", {"A_FARM": 27}))
    assert fragment(client, market.user("FLEX"), unit, period).status_code == 404


def test_a_delegate_learns_nothing_from_before_or_after_its_time(market, client):
    accepted(market.nominate("ALFA", {"A_FARM": 11}))
    delegation = market.delegate("A_FARM")
    accepted(market.nominate("DELTA", {"A_FARM": 22}))
    assert story(market.actor("DELTA"), "A_FARM") == [("set", 22_000, "manager@DELTA")]
    end_delegation(market.actor("ALFA"), delegation)
    accepted(market.nominate("ALFA", {"A_FARM": 33}))
    assert fragment(client, market.user("DELTA"), "A_FARM").status_code == 404
    assert story(STAFF, "A_FARM") == [
        ("set", 33_000, "manager@ALFA"),
        ("lapsed", EMPTY, None),
        ("set", 22_000, "manager@DELTA"),
        ("lapsed", EMPTY, None),
        ("set", 11_000, "manager@ALFA"),
    ]


def test_after_a_change_of_brp_neither_learns_the_others_values(market, client):
    accepted(market.nominate("ALFA", {"A_SUN": 11}))
    moved = f"unit,brp,zone,type,min_mw,max_mw,first_day\nA_SUN,BETA,NORD,UnAP,0,50,{DAY}"
    accepted(market.register(moved))
    accepted(market.nominate("BETA", {"A_SUN": 22}))
    assert story(market.actor("BETA"), "A_SUN") == [("set", 22_000, "manager@BETA")]
    assert fragment(client, market.user("ALFA"), "A_SUN").status_code == 404
