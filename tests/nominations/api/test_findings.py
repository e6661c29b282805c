"""Findings and proposals through the API, for a BRP, its BSP and its delegate."""

import pytest

from markets.positions.gme.services.results import import_results
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, accepted, at, upload


@pytest.fixture
def alfa(market):
    """A_GAS passes its sale by 20 MW in periods 1 and 2, and the check would cut A_SUN."""
    market.positions({"A_GAS": -100, "A_SUN": -30}, periods=[1, 2])
    accepted(market.nominate("ALFA", {"A_GAS": 120}, periods=[1, 2]))
    return Api.of(market, "ALFA")


def findings(api, **query):
    return api.rows("nomination-findings/", day=DAY, **query)


def test_a_finding_names_the_cause_and_not_the_unit_that_is_cut(alfa):
    accepted(import_results(STAFF, upload(f"data,ora,NORD\n{DAY},1,100.25\n")))
    cut = alfa.rows("nomination-warnings/", day=DAY, cause="position")
    assert [row["unit"] for row in cut] == ["A_SUN"]
    (finding,) = findings(alfa)
    assert finding == {
        "key": "excess:ALFA:NORD:BALANCE-INJECTION",
        "day": str(DAY),
        "kind": "excess",
        "is_open": True,
        "brp": "ALFA",
        "zone": "NORD",
        "unit": "BALANCE-INJECTION",
        "periods": [1, 2],
        "gate_at": "2026-03-09T23:03:00+01:00",
        "energy_mwh": "10.000",
        "largest_mw": "20.000",
        "value_eur": "1002.50",
        "changed_unit_count": 1,
        "mended_by": ["ALFA"],
        "causes": [{"unit": "A_GAS", "energy_mwh": "10.000", "reason": "nominated-more"}],
        "is_known": False,
        "notes": [],
    }


def test_findings_come_by_their_gate_and_have_no_value_without_a_price(market, alfa):
    accepted(market.nominate("ALFA", {"A_FARM": 40}, periods=range(50, 90)))
    assert [(f["zone"], f["energy_mwh"], f["value_eur"]) for f in findings(alfa)] == [
        ("NORD", "10.000", None),
        ("SUD", "400.000", None),
    ]


def test_the_proposals_rows_post_back_and_end_the_finding(alfa):
    proposal = alfa.post("nomination-proposals/", day=DAY).json()
    assert proposal["rows"] == [
        {"day": str(DAY), "unit": "A_GAS", "period": period, "nomination_mw": "100.000"}
        for period in (1, 2)
    ]
    assert (proposal["moved_mwh"], proposal["left"]) == ("10.000", [])
    sent = alfa.post("nominations/", {"rows": proposal["rows"]}, seen=proposal["seen"])
    assert sent.json()["status"] == "Accept"
    assert findings(alfa) == alfa.post("nomination-proposals/", day=DAY).json()["rows"] == []


def test_it_says_what_a_kept_unit_leaves_and_a_flexible_one_gives_way(alfa):
    kept = alfa.post("nomination-proposals/", {"keep": ["A_GAS"]}, day=DAY).json()
    assert (kept["rows"], [left["obstacle"] for left in kept["left"]]) == ([], ["kept"])
    choices = {"keep": ["A_GAS"], "flexible": ["A_SUN"]}
    eased = alfa.post("nomination-proposals/", choices, day=DAY).json()
    assert {(row["unit"], row["nomination_mw"]) for row in eased["rows"]} == {("A_SUN", "10.000")}
    elsewhere = alfa.post("nomination-proposals/", {"zones": ["SUD"]}, day=DAY).json()
    assert (elsewhere["rows"], elsewhere["left"]) == ([], [])


@pytest.mark.parametrize("field", ["keep", "flexible", "zones"])
def test_a_code_that_is_not_the_callers_is_refused(alfa, field):
    answer = alfa.post("nomination-proposals/", {field: ["B_GAS"]}, day=DAY)
    assert refusal(answer) == (422, "unknown_code", field)


def test_a_closed_period_stays_and_its_finding_is_read_from_the_check(market, alfa):
    market.advance(at(EVE, 23, 4))
    rows = alfa.post("nomination-proposals/", day=DAY).json()["rows"]
    assert [row["period"] for row in rows] == [2]
    accepted(market.nominate("ALFA", {"A_GAS": 100}, periods=[2]))
    assert findings(alfa) == []
    (done,) = findings(alfa, is_open="false")
    assert (done["is_open"], done["periods"], done["energy_mwh"]) == (False, [1], "5.000")
    assert [cause["unit"] for cause in done["causes"]] == ["A_GAS"]


def test_a_unit_of_a_separate_bsp_is_left_to_it(market):
    market.positions({"A_FLEX": -60})
    (left,) = Api.of(market, "ALFA").post("nomination-proposals/", day=DAY).json()["left"]
    finding = left["finding"]
    assert (left["obstacle"], finding["kind"]) == ("foreign", "shortfall")
    assert (finding["mended_by"], finding["causes"][0]["reason"]) == (
        ["FLEX", "ALFA"],
        "not-nominated",
    )


@pytest.mark.parametrize(
    ("operator", "unit", "limit"), [("FLEX", "A_FLEX", 100), ("DELTA", "A_FARM", 40)]
)
def test_a_bsp_or_a_delegate_learns_nothing_of_the_other_units(market, operator, unit, limit):
    """Whatever the rest of its group does, it gets the same answers."""
    market.delegate("A_FARM")
    other, its_nominator = ("A_FARM", "DELTA") if unit == "A_FLEX" else ("A_FLEX", "FLEX")
    accepted(market.nominate(operator, {unit: 150}))
    api, answers = Api.of(market, operator), []
    for sold, nominated in ((0, 0), (33, 7), (2, 39)):
        market.positions({other: -sold})
        accepted(market.nominate(its_nominator, {other: nominated}))
        proposal = api.post("nomination-proposals/", day=DAY).json()
        answers.append((findings(api), proposal["rows"], proposal["left"]))
    assert answers == [answers[0]] * 3
    assert [(f["kind"], f["unit"]) for f in answers[0][0]] == [("margin", unit)]
    assert [row["nomination_mw"] for row in answers[0][1]] == [f"{limit}.000"]
