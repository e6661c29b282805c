from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.common import clock
from markets.common.faults import Forbidden, Refused
from markets.registry.models import Operator, Registration, Unit
from markets.registry.queries.fleet import all_units, units_in_portfolios, units_of
from markets.registry.rules.spans import Span, data_on, overlaid
from markets.registry.services.aggregation import switch_aggregation
from markets.registry.services.operators import import_operators
from markets.registry.services.units import register_units
from tests.market import DAY, EVE, STAFF, UNITS, Market, accepted, at, codes, upload

pytestmark = pytest.mark.both_databases

HEADER = "unit,brp,bsp,zone,type,min_mw,max_mw,technology,first_day,last_day,portfolio\n"
LATER = DAY + timedelta(days=1)


def unit(code, day=DAY, as_of=None):
    return next((unit for unit in all_units(day, as_of) if unit.code == code), None)


def test_a_change_holds_from_tomorrow_and_the_past_reads_as_it_stood(market):
    market.jump(at(EVE, 14, 30))
    before = clock.now()
    accepted(market.register(HEADER + "A_GAS,BETA,FLEX,NORD,UAS,0,200,thermal,,,"))
    assert (unit("A_GAS", EVE).brp, unit("A_GAS").brp) == ("ALFA", "BETA")
    assert unit("A_GAS").nominator == "FLEX"
    assert unit("A_GAS", as_of=before).brp == "ALFA"


def test_the_same_table_again_stores_nothing(market):
    again = accepted(market.register(UNITS))
    assert (again.stored_count, again.skipped_count, Registration.objects.count()) == (0, 7, 7)


def test_a_unit_ends_after_its_last_day(market):
    accepted(market.register(HEADER + f"A_GAS,ALFA,,NORD,UAS,0,200,thermal,{EVE},{DAY},"))
    assert unit("A_GAS", DAY)
    assert unit("A_GAS", LATER) is None


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("NEW,ALFA,,NORT,UAS,0,1,,,,", "unknown_code", "zone"),
        ("NEW,FLEX,,NORD,UAS,0,1,,,,", "unknown_code", "brp"),
        ("NEW,ALFA,BETA,NORD,UAS,0,1,,,,", "unknown_code", "bsp"),
        ("NEW,ALFA,FLEX,NORD,UnAP,0,1,,,,", "bsp_not_allowed", "bsp"),
        ("NEW,ALFA,,NORD,UAS,30,100,,,,", "excludes_zero", "min_mw"),
        ("NEW/1,ALFA,,NORD,UAS,0,1,,,,", "bad_code", "unit"),
        ("NEW,ALFA,,NORD,UAS,0,1,,,2026-01-01,", "bad_day", "last_day"),
        ("NEW,ALFA,,SUD,UAS,0,1,,,,PZ", "mixed_portfolio", "portfolio"),
        ("NEW,ALFA,,NORD,UAS,0,1,,,,B_GAS", "mixed_portfolio", "portfolio"),
        (f"A_GAS,ALFA,,NORD,UAS,0,150,thermal,{EVE},,", "day_begun", "first_day"),
    ],
)
def test_one_bad_row_refuses_the_table(market, row, code, column):
    refused = market.register(f"{HEADER}GOOD,ALFA,,NORD,UAS,0,1,,,,PZ\n{row}")
    assert [(f.code, f.row, f.column) for f in refused.faults] == [(code, 3, column)]
    assert not Unit.objects.filter(code="GOOD").exists()


def test_a_traded_day_keeps_its_brp_but_may_change_its_limits(market):
    market.positions({"A_GAS": -10})
    assert codes(market.register(HEADER + "A_GAS,BETA,,NORD,UAS,0,200,thermal,,,")) == ["day_begun"]
    accepted(market.register(HEADER + "A_GAS,ALFA,,NORD,UAS,0,150,thermal,,,"))
    accepted(market.register(HEADER + f"A_GAS,BETA,,NORD,UAS,0,150,thermal,{LATER},,"))


def test_only_terna_and_staff_register_units_and_only_staff_add_operators(market):
    table = upload(HEADER + "NEW,GAMMA,,NORD,UAS,0,1,,,,")
    with pytest.raises(Forbidden):
        register_units(market.actor("ALFA"), table)
    with pytest.raises(Forbidden):
        register_units(market.actor("TERNA"), table, add_operators=True)
    accepted(register_units(STAFF, table, add_operators=True))
    assert Operator.objects.get(code="GAMMA").is_brp


def test_an_empty_cell_leaves_an_operator_as_it_is(market):
    accepted(import_operators(STAFF, upload("operator,name,is_bsp\nALFA,,yes\nGAMMA,Gamma,")))
    alfa = Operator.objects.get(code="ALFA")
    assert (alfa.name, alfa.is_brp, alfa.is_bsp) == ("Alfa Energia", True, True)
    assert Operator.objects.get(code="GAMMA").name == "Gamma"


def test_an_operator_sees_the_units_of_which_it_is_brp_bsp_or_delegate(market):
    market.delegate("A_FARM")
    seen = {o: [u.code for u in units_of(market.actor(o), DAY)] for o in ("BETA", "FLEX", "DELTA")}
    assert seen == {"BETA": ["B_GAS"], "FLEX": ["A_FLEX"], "DELTA": ["A_FARM"]}


def test_aggregation_makes_one_portfolio_per_brp_zone_side_and_technology(market):
    new = "A_SUN2,ALFA,,NORD,UnAP,0,9,solar,,,\nA_BIO,ALFA,,NORD,UnAP,0,9,biomass,,,"
    accepted(market.register(HEADER + new))
    switch_aggregation(STAFF, "UnAP", DAY, True)
    switch_aggregation(STAFF, "UnAP", LATER, False)
    assert unit("A_SUN").portfolio == unit("A_SUN2").portfolio == "ALFA:NORD:UnAP:injection:solar"
    assert len({unit(code).portfolio for code in ("A_SUN", "A_BIO", "A_FARM")}) == 3
    assert [unit("A_SUN", day).portfolio for day in (EVE, LATER)] == ["A_SUN", "A_SUN"]
    found = units_in_portfolios({"ALFA:NORD:UnAP:injection:solar", "B_GAS", "A_BIO"}, DAY)
    assert [each.code for each in found] == ["A_SUN", "A_SUN2", "B_GAS"]


def test_uas_and_traded_days_are_never_aggregated(market):
    market.positions({"A_SUN": -10})
    with pytest.raises(Refused, match="but UAS"):
        switch_aggregation(STAFF, "UAS", LATER, True)
    with pytest.raises(Refused, match=f"only from {LATER}"):
        switch_aggregation(STAFF, "UnAP", DAY, True)


@pytest.mark.parametrize(("rulebook", "portfolio"), [("hourly-2021", "PZ"), ("tide", "NEW")])
def test_a_named_portfolio_counts_only_under_the_2021_rules(db, rulebook, portfolio):
    accepted(Market.small(rulebook=rulebook).register(HEADER + "NEW,ALFA,,NORD,UAS,0,1,,,,PZ"))
    assert unit("NEW").portfolio == portfolio
    assert [each.code for each in units_in_portfolios({portfolio}, DAY)] == ["NEW"]


@given(st.lists(st.tuples(st.integers(0, 9), st.none() | st.integers(0, 5), st.sampled_from("ab"))))
def test_each_day_has_what_the_latest_span_from_before_it_says(changes):
    spans, expected = [], {}
    for first, length, data in changes:
        last = None if length is None else first + length
        last_day = None if last is None else DAY + timedelta(last)
        spans = overlaid(spans, Span(DAY + timedelta(first), last_day, data))
        expected |= {n: data if last is None or n <= last else None for n in range(first, 20)}
    assert [data_on(spans, DAY + timedelta(n)) for n in range(20)] == [
        expected.get(n) for n in range(20)
    ]
