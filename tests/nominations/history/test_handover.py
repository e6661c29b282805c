"""The handover and staff's lookup, and what they keep from other operators."""

import json
from datetime import timedelta

import pytest
from django.urls import reverse

from markets.registry.services.delegations import end_delegation
from nominations.services.revoke import revoke_nominations
from tests.api import Api, refusal
from tests.market import DAY, EVE, accepted, at
from tests.nominations.stories import oversell_in_sud

EXCESS = "excess:ALFA:NORD:BALANCE-INJECTION"


@pytest.fixture
def alfa(market):
    """A_GAS passes its sale by 20 MW in periods 1 to 3, and the check cuts A_SUN for it."""
    market.positions({"A_GAS": -100, "A_SUN": -30}, periods=[1, 2, 3])
    accepted(market.nominate("ALFA", {"A_GAS": 120}, periods=[1, 2, 3]))
    return Api.of(market, "ALFA")


def sent_to(api, **query):
    return [
        (row["by"]["username"] or row["by"]["operator"], u["unit"], u["before_mwh"], u["after_mwh"])
        for row in api.rows("handover/sent/", **query)
        for u in row["units"] or ()
    ]


def test_it_has_only_what_happened_since(market, alfa):
    note = {"day": str(DAY), "finding": EXCESS}
    assert alfa.post("finding-notes/", note | {"text": "Earlier"}).status_code == 201
    # The gates of periods 1 and 2 are at 23:03 and 23:18.
    market.jump(at(EVE, 23, 5))
    market.advance(at(EVE, 23, 20))
    accepted(market.nominate("ALFA", {"A_GAS": 108}, [3]))
    alfa.post("finding-notes/", note | {"text": "Ramping down", "is_known": True})

    since = at(EVE, 23, 10).isoformat()
    assert sent_to(alfa, since=since) == [("manager@ALFA", "A_GAS", "30.000", "27.000")]
    handover = alfa.get("handover/", since=since).json()
    (cut,), (still_open,) = handover["changed_by_checks"], handover["open"]
    assert (cut["periods"], cut["energy_mwh"]) == ([2], "5.000")
    assert (still_open["energy_mwh"], still_open["is_known"]) == ("2.000", True)
    assert [each["text"] for each in handover["notes"]] == ["Ramping down"]
    (finding,) = alfa.rows("nomination-findings/", day=DAY)
    assert [each["text"] for each in finding["notes"]] == ["Earlier", "Ramping down"]
    history = alfa.rows("nomination-history/", day=DAY, unit="A_GAS", period=3)
    assert [(row["before_mw"], row["after_mw"], row["by"]["door"]) for row in history] == [
        (None, "120.000", "api"),
        ("120.000", "108.000", "api"),
    ]


def test_a_brp_reads_what_its_bsp_did_to_its_own_units_alone(market, client):
    unit = f"unit,brp,bsp,zone,type,min_mw,max_mw,first_day\nB_FLEX,BETA,FLEX,SUD,UAS,0,90,{DAY}"
    accepted(market.register(unit))
    accepted(market.nominate("FLEX", {"A_FLEX": 40, "B_FLEX": 80}))
    accepted(market.nominate("FLEX", {"B_FLEX": 84}))
    accepted(revoke_nominations(market.actor("FLEX"), DAY, ["A_FLEX", "B_FLEX"]))
    alfa = Api.of(market, "ALFA")
    assert sent_to(alfa) == [("FLEX", "A_FLEX", "10.000", None), ("FLEX", "A_FLEX", None, "10.000")]
    assert len(alfa.rows("handover/sent/")) == 2
    client.force_login(market.user("ALFA"))
    html = client.get(reverse("nominations:handover")).text
    assert "A_FLEX" in html
    assert "B_FLEX" not in html
    assert "@FLEX" not in html


@pytest.mark.parametrize("outsider", ["FLEX", "DELTA"])
def test_a_bsp_or_a_former_delegate_learns_no_figure_of_the_brp(market, client, outsider):
    delegation = market.delegate("A_FARM")
    accepted(market.nominate("DELTA", {"A_FARM": 8}))
    accepted(market.nominate("FLEX", {"A_FLEX": 8}))
    end_delegation(market.actor("ALFA"), delegation)
    accepted(market.nominate("ALFA", {"A_FARM": "30.956", "A_GAS": "30.956"}))
    note = {"day": str(DAY), "finding": "margin:ALFA:SUD:A_FLEX", "text": "A_FARM is at 30.956"}
    assert Api.of(market, "ALFA").post("finding-notes/", note).status_code == 201

    api = Api.of(market, outsider)
    client.force_login(market.user(outsider))
    paths = ("handover/", "handover/sent/", "finding-notes/")
    read = [json.dumps(api.get(path).json()) for path in paths]
    read += [json.dumps(api.rows("nomination-history/", day=DAY, unit="A_FARM"))]
    read += [client.get(reverse("nominations:handover"), {"operator": "ALFA"}).text]
    # 30.956 MW for a quarter-hour is 7.739 MWh.
    assert not [text for text in read if "30.956" in text or "7.739" in text or "A_GAS" in text]
    assert [row[-1] for row in sent_to(api)] == ["2.000"]


def test_a_delegate_reads_that_its_unit_was_cut_but_not_the_groups_excess(market, client):
    oversell_in_sud(market).advance(at(EVE, 23, 4))
    # Of the excess of 66 MW, A_FARM gives all its 27 first.
    cut = {"day": str(DAY), "unit": "A_FARM", "periods": [1], "energy_mwh": "6.750"}
    handover = Api.of(market, "DELTA").get("handover/").json()
    assert (handover["changed_by_checks"], handover["cut_to_position"]) == ([], [cut])
    assert Api.of(market, "ALFA").get("handover/").json()["cut_to_position"] == []
    client.force_login(market.user("DELTA"))
    html = client.get(reverse("nominations:handover")).text
    assert "A_FARM · Cut to the position" in html
    assert not any(text in html for text in ("No final check found", "16.500", "A_FLEX"))


def test_an_instant_too_long_ago_is_refused_in_words(market, alfa, client):
    since = at(EVE - timedelta(days=8), 9).isoformat()
    assert refusal(alfa.get("handover/", since=since)) == (422, "out_of_range", "since")
    client.force_login(market.user("ALFA"))
    for asked, words in (
        (since, "last 7 days"),
        ("0001-01-01T00:00", "last 7 days"),
        ("x", "valid"),
    ):
        assert words in client.get(reverse("nominations:handover"), {"since": asked}).text


def test_staff_look_up_the_unit_that_is_cut_and_find_the_cause(market, alfa, client):
    alfa.post("finding-notes/", {"day": str(DAY), "finding": EXCESS, "text": "Rang the plant"})
    accepted(market.nominate("ALFA", {"A_SUN": 30}, [1, 2, 3]))
    client.force_login(market.user(None))
    url = reverse("admin:nominations_nomination_lookup")
    html = client.get(url, {"unit": "a_sun", "day": DAY}).text
    assert "A_GAS</a> nominates more than it has traded: 15.000 MWh" in html
    assert html.count("Cut by 20.000 MW") == 3
    assert "<td>1–3</td><td>—</td><td>30.000</td>" in html
    assert "Rang the plant" in html
    assert f"{reverse('nominations:findings', args=[DAY])}?brp=ALFA" in html
    assert "No finding bears" in client.get(url, {"unit": "A_FARM", "day": DAY}).text
    assert "No such unit" in client.get(url, {"unit": "NONE"}).text
    handover = reverse("nominations:handover")
    assert "Choose an operator" in client.get(handover).text
    assert "Rang the plant" in client.get(handover, {"operator": "ALFA"}).text
