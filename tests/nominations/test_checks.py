"""The checks as the timetable runs them. The arithmetic is tested with the rules."""

import pytest

from markets.common.models import Notice
from markets.registry.services.aggregation import switch_aggregation
from markets.timetable.services.dispatch import run_due
from nominations.models import CheckResult, CongruityCheck, GroupPlane, Plane
from tests.market import DAY, EVE, STAFF, Market, accepted, at

pytestmark = pytest.mark.both_databases


def result(gate, zone="NORD"):
    return CheckResult.objects.get(
        congruity_check__day=DAY, congruity_check__run__gate=gate, brp="ALFA", zone=zone
    )


def finals_mw(gate="nominations-1", zone="NORD"):
    found = result(gate, zone)
    values = found.unit_values[Plane.FINAL, :, 0] / 1000
    return {unit: mw for unit, mw in zip(found.units, values.tolist(), strict=True) if mw}


def test_every_check_starts_again_from_what_was_registered(market):
    market.positions({"A_GAS": -20})
    accepted(market.nominate("ALFA", {"A_GAS": 100}))
    market.advance(at(EVE, 17, 30))
    market.positions({"A_GAS": -80}, session="MI-XBID")
    market.advance(at(EVE, 23, 3))
    assert (finals_mw("check-first"), finals_mw()) == ({"A_GAS": 20}, {"A_GAS": 100})


def test_implicit_nominations_and_the_balance_of_a_silent_bsp(market):
    market.positions({"A_FLEX": -70, "A_FARM": -10, "A_LOAD": 120})
    market.advance(at(EVE, 23, 3))
    assert (finals_mw(zone="SUD"), finals_mw()) == ({"A_FARM": 10}, {"A_LOAD": -120})
    south = result("nominations-1", "SUD")
    assert south.balance_units == ["BALANCE-INJECTION"]
    assert south.group_values[GroupPlane.BALANCE].tolist() == [[70_000]]


def test_an_aggregated_position_is_split_by_the_margins(market):
    header = "unit,brp,zone,type,technology,min_mw,max_mw\n"
    accepted(market.register(header + "A_SUN2,ALFA,NORD,UnAP,solar,0,150"))
    switch_aggregation(STAFF, "UnAP", DAY, True)
    market.positions({"A_SUN": -30, "A_SUN2": -10})
    market.advance(at(EVE, 23, 3))
    assert finals_mw() == {"A_SUN": 10, "A_SUN2": 30}


def test_under_the_2021_rules_the_latest_registered_is_cut_first(db):
    market = Market.small(rulebook="hourly-2021")
    units = "P1,ALFA,NORD,UAS,0,99,PZ\nP2,ALFA,NORD,UAS,0,99,PZ"
    accepted(market.register("unit,brp,zone,type,min_mw,max_mw,portfolio\n" + units))
    market.positions({"P1": -50})
    accepted(market.nominate("ALFA", {"P2": 40}))
    accepted(market.nominate("ALFA", {"P1": 40}))
    market.advance(at(EVE, 23, 3))
    assert finals_mw() == {"P1": 10, "P2": 40}


def test_a_preliminary_check_covers_the_periods_still_open(db):
    Market.small(at(DAY, 9, 20)).advance(at(DAY, 9, 30))
    # Period 42 starts at 10:15 and closed at 09:18.
    assert CongruityCheck.objects.get(day=DAY).periods == list(range(43, 97))


def test_missed_gates_run_on_their_inputs_as_they_stood(market):
    market.positions({"A_GAS": -50})
    accepted(market.nominate("ALFA", {"A_GAS": 30}))
    market.jump(at(EVE, 18))
    accepted(market.nominate("ALFA", {"A_GAS": 45}))
    market.jump(at(EVE, 21))
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,1,0,40"))
    market.jump(at(EVE, 23, 10))
    market.positions({"A_GAS": 45}, session="MI-XBID")
    run_due()
    gates = ("check-first", "check-before-MSD1", "nominations-1")
    assert [finals_mw(gate)["A_GAS"] for gate in gates] == [30, 45, 40]


def test_a_bsp_hears_of_its_own_unit_and_not_of_the_balance(market):
    market.positions({"A_FLEX": -150})
    accepted(market.nominate("FLEX", {"A_FLEX": 150}))
    market.advance(at(EVE, 17))
    notices = {n.operator: n.facts for n in Notice.objects.filter(kind="nominations/preliminary")}
    assert {operator: (n["changed"], n["balances"]) for operator, n in notices.items()} == {
        "ALFA": (1, 1),
        "FLEX": (1, 0),
    }


def test_a_warning_is_lifted_once_its_cause_is_gone(market):
    accepted(market.nominate("ALFA", {"A_GAS": 10}))
    market.advance(at(EVE, 17))
    market.positions({"A_GAS": -10})
    market.advance(at(EVE, 20, 30))
    assert Notice.objects.get(kind="nominations/preliminary").facts["periods"] == []


def test_checks_that_list_the_same_units_store_the_list_once(market):
    market.advance(at(EVE, 23, 20))
    results = CheckResult.objects.filter(congruity_check__day=DAY, brp="ALFA", zone="NORD")
    assert len(results) == 5
    assert len({result.roster_id for result in results}) == 1
    assert "A_GAS" in results[0].units
