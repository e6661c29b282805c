import pytest
from django.utils import translation

from nominations.queries.explanations import explain, explain_balance
from nominations.queries.results import stored_outcome
from nominations.queries.warnings import warnings_of
from nominations.services.preview import preview_nominations
from tests.market import DAY, EVE, STAFF, at
from tests.nominations.replay import case, replay

pytestmark = pytest.mark.django_db


def checked(rulebook):
    replay(case(rulebook), rulebook).advance(at(EVE, 17, 1))
    return stored_outcome(STAFF, DAY)


def steps(day, unit, period=1):
    return explain(day, day.row_of[unit], period - 1)


def last_words(day, unit, period=1):
    return steps(day, unit, period)[-1].text


def balance_words(day, brp, period=1):
    [group] = [place for place, group in enumerate(day.outcome.groups) if group.brp == brp]
    return explain_balance(day, group, period - 1).text


def test_each_step_keeps_its_rule_its_values_and_what_forced_it():
    day = checked("tide")
    assert [(s.rule, s.before_kw, s.after_kw, s.figures_kw) for s in steps(day, "H1")] == [
        ("explicit", None, -90_000, {}),
        ("margin", -90_000, -70_000, {"min": -70_000, "max": 100_000}),
        ("position", -70_000, -40_000, {"group_total": -70_000, "net_sale": -40_000}),
    ]
    assert [(s.rule, s.after_kw) for s in steps(day, "D1")] == [
        ("explicit", 100_000),
        ("position", 20_000),
        ("stretch", 50_000),
    ]
    assert [(s.rule, s.figures_kw) for s in steps(day, "G1")] == [
        ("position", {"position": 120_000})
    ]


def test_the_tide_cases_in_words():
    day = checked("tide")
    assert last_words(day, "A2") == (
        "Cut by 37.500 MW: your units in NORD nominate 150.000 MW against a sale of 100.000 MW; "
        "UnAP and UVZ units are cut first, pro rata."
    )
    assert "UVN and UAS units are cut after UnAP and UVZ units" in last_words(day, "A1", 2)
    assert "against a purchase of 40.000 MW" in last_words(day, "H1")
    assert [step.text for step in steps(day, "B1")] == [
        "Nothing is nominated, so the unit's position stands in: 80.000 MW.",
        "Cut by 30.000 MW: the unit's margins run from 0.000 to 50.000 MW.",
    ]
    absent, stretched = steps(day, "C1", 2)
    assert "BSP, X, has not nominated" in absent.text
    assert stretched.text.startswith("Stretched by 30.000 MW")
    assert "whatever its margins: -120.000 MW" in last_words(day, "G1")
    assert balance_words(day, "D") == (
        "Balance of -30.000 MW: your units in CSUD end at 50.000 MW against a sale of 20.000 MW."
    )
    with translation.override("it"):
        assert "37,500 MW" in last_words(day, "A2")


def test_the_consultation_cuts_injections_by_technology_and_withdrawals_pro_rata():
    day = checked("tide-consultation")
    assert "UnAP units are cut first, starting with the technology" in last_words(day, "A3")
    assert last_words(day, "B1") == (
        "Cut by 9.000 MW: your withdrawal units in SUD nominate -75.000 MW against a purchase of "
        "60.000 MW; UVZ units are cut after UnAP units, pro rata."
    )


def test_the_2021_rules_speak_of_portfolios_and_of_the_latest_registered():
    day = checked("hourly-2021")
    assert len(day.labels) == 24
    assert "portfolio PZ_B nominate 80.000 MW against a sale of 50.000 MW" in last_words(day, "B2")
    assert "the latest registered first" in last_words(day, "B2")
    assert steps(day, "C1")[0].text == "Nothing is nominated, so the check starts from 0."
    assert balance_words(day, "C").startswith("Imbalance of 35.000 MW")


def test_warnings_cover_cuts_stretches_balances_and_a_silent_bsp(market):
    market.positions({"A_GAS": -80}, [1, 2, 3, 7])
    market.nominate("ALFA", {"A_GAS": 50}, [1, 2, 7])
    market.nominate("ALFA", {"A_SUN": 60}, [3])
    market.nominate("FLEX", {"A_FLEX": 0}, range(1, 96))
    market.margins("unit,period,interval_min_mw,interval_max_mw\nA_FARM,9,5,40\n")
    warnings = warnings_of(preview_nominations(market.actor("ALFA"), DAY).day)
    assert [(w.cause, w.zone, w.unit, w.spans, w.largest_kw) for w in warnings] == [
        ("position", "NORD", "A_SUN", [(3, 3)], 50_000),
        ("balance", "NORD", "BALANCE-INJECTION", [(1, 2), (7, 7)], 30_000),
        ("margin", "NORD", "A_SUN", [(3, 3)], 10_000),
        ("stretch", "SUD", "A_FARM", [(9, 9)], 5_000),
        ("balance", "SUD", "BALANCE-INJECTION", [(9, 9)], 5_000),
        ("not-nominated", "SUD", "A_FLEX", [(96, 96)], 0),
    ]


def test_a_closed_period_brings_no_warning(market):
    market.positions({"B_GAS": -400}, [1, 2])
    market.advance(at(EVE, 23, 4))
    warnings = warnings_of(preview_nominations(market.actor("BETA"), DAY).day)
    assert [(w.cause, w.periods) for w in warnings] == [("balance", [2]), ("margin", [2])]
