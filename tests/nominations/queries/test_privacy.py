import pytest

from markets.registry.services.aggregation import switch_aggregation
from nominations.queries.explanations import explain
from nominations.queries.results import stored_outcome
from nominations.queries.warnings import warnings_of
from nominations.services.preview import preview_nominations
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.nominations.stories import stored_table


@pytest.fixture
def cut(market):
    """ALFA's units in SUD, FLEX's A_FLEX and DELTA's A_FARM, nominate 127 MW against 61 sold."""
    market.delegate("A_FARM")
    market.positions({"A_FLEX": -50, "A_FARM": -11})
    accepted(market.nominate("FLEX", {"A_FLEX": 110}))
    accepted(market.nominate("DELTA", {"A_FARM": 27}))
    market.advance(at(EVE, 17, 1))
    return market


def codes_of(day):
    return [unit.code for unit in day.units]


def test_a_brp_sees_its_whole_group_whoever_nominates(cut):
    for day in (
        stored_outcome(cut.actor("ALFA"), DAY),
        preview_nominations(cut.actor("ALFA"), DAY).day,
        stored_outcome(STAFF, DAY, "ALFA"),
    ):
        assert codes_of(day) == ["A_GAS", "A_LOAD", "A_SUN", "A_WIND", "A_FARM", "A_FLEX"]
        figures = explain(day, day.row_of["A_FLEX"], 0)[-1].figures_kw
        assert figures == {"group_total": 127_000, "net_sale": 61_000}


@pytest.mark.parametrize(
    ("operator", "unit", "position_kw", "final_kw"),
    [("FLEX", "A_FLEX", -50_000, 61_000), ("DELTA", "A_FARM", -11_000, 0)],
)
def test_a_bsp_or_delegate_sees_its_unit_and_the_rule_but_no_figure_of_the_group(
    cut, operator, unit, position_kw, final_kw
):
    day = stored_outcome(cut.actor(operator), DAY)
    assert (codes_of(day), day.outcome.groups) == ([unit], [])
    assert day.inputs.position_kw[0, 0] == position_kw
    step = explain(day, 0, 0)[-1]
    assert (step.rule, step.after_kw, step.figures_kw) == ("position", final_kw, {})
    assert "pro rata" in step.text
    assert step.text.count("MW") == 1


def test_the_preview_of_a_bsp_uses_the_margins_alone(cut):
    day = preview_nominations(cut.actor("FLEX"), DAY).day
    assert day.margins_alone.tolist() == [True]
    assert day.outcome.final_kw[0, 0] == 100_000
    assert {warning.cause for warning in warnings_of(day)} == {"margin", "not-nominated"}


def test_a_balance_is_the_brps_alone(market):
    market.positions({"A_FLEX": -70})
    market.advance(at(EVE, 17, 1))
    assert b"SUD,BALANCE-INJECTION,1,balance,0.000,70.000" in stored_table(
        market.actor("ALFA"), DAY
    )
    assert b"BALANCE" not in stored_table(market.actor("FLEX"), DAY)


@pytest.mark.parametrize("operator", ["BETA", "TERNA"])
def test_naming_another_brp_shows_nothing_of_it(cut, operator):
    assert stored_outcome(cut.actor(operator), DAY, "ALFA").units == []
    assert preview_nominations(cut.actor(operator), DAY, brp="ALFA").day.units == []


def test_a_bsp_sees_its_share_of_an_aggregated_position_and_not_the_whole(market):
    switch_aggregation(STAFF, "UVN", DAY, True)
    accepted(
        market.register(
            "unit,brp,bsp,zone,type,technology,min_mw,max_mw\n"
            "V1,ALFA,FLEX,SICI,UVN,wind,0,10\nV2,ALFA,,SICI,UVN,wind,0,30\n"
        )
    )
    market.positions({"V1": -20})
    day = preview_nominations(market.actor("FLEX"), DAY).day
    assert "V2" not in day.row_of
    assert day.inputs.position_kw[day.row_of["V1"], 0] == -5_000
