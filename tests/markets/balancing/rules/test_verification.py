import pytest
from msgspec.structs import replace

from markets.balancing.rules.network import result_of, room_after
from markets.balancing.rules.values import Award, Flow, Need, Problem, Service, Unmet
from markets.balancing.rules.verification import verify
from markets.common.vocabulary import Technology

from .building import MSD1, MSD2, awarded, awards, opened, reopened, unit

ROOM = {("NORD", "CNOR"): (30_000,) * 24, ("CNOR", "NORD"): (0,) * 24}


def found(day, given, session=MSD1):
    problem = Problem(session, (day,), None, {})
    faults = verify(problem, result_of(problem, given))
    assert all(fault.cause() for fault in faults)
    return [fault.code for fault in faults]


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ([Award("T9", 1, 0)], "unit_not_in_session"),
        ([Award("T1", 25, 0)], "hour_not_in_session"),
        ([Award("T1", 1, 200_000)] * 2, "awarded_twice"),
        ([Award("T1", 1, 99_999)], "outside_limits"),
        ([Award("T1", 1, 300_001)], "outside_limits"),
        ([Award("T1", 24, 210_000)], "not_offered"),
        ([Award("T1", 1, 200_000, tertiary_up_kw=-1)], "reserve_negative"),
        ([Award("T1", 1, 200_000, 20_001)], "half_band_too_wide"),
        ([Award("T1", 1, 200_000, 20_000, 80_001)], "no_room_for_reserve"),
        ([Award("T1", 1, 200_000, 20_000, 0, 80_001)], "no_room_for_reserve"),
        ([Award("T1", n, 0, 0, int(n == 1)) for n in range(1, 5)], "no_room_for_reserve"),
        ([Award("T1", 1, 100_000), Award("T1", 2, 220_001)], "ramp_too_steep"),
        ([Award("T1", 1, 300_000), Award("T1", 2, 179_999)], "ramp_too_steep"),
        (awards({1: 200, 5: 0, 8: 200}), "stop_too_short"),
        (awards({1: 0, 5: 200, 16: 0, 20: 200}), "service_too_short"),
    ],
)
def test_the_verifier_rejects_each_kind_of_wrong_award(given, code):
    assert found(opened(of=unit(pmax=300, ramp=2), hours=range(1, 24)), given) == [code]


def test_the_verifier_takes_a_result_on_every_limit():
    given = [Award("T1", 1, 100_000), Award("T1", 2, 220_000, 20_000, 60_000, 100_000)]
    assert found(opened(of=unit(pmax=300, ramp=2)), given) == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"unmet": ()}, "need_misreported"),
        ({"flows": ()}, "need_misreported"),
        ({"cost_cents": 1}, "wrong_cost"),
        ({"flows": (Flow("NORD", "CNOR", 1, 50_000),), "unmet": ()}, "link_overloaded"),
        ({"flows": (Flow("CNOR", "NORD", 1, -50_000),), "unmet": ()}, "link_overloaded"),
    ],
)
def test_the_verifier_rejects_a_wrong_flow_shortfall_or_cost(change, code):
    problem = Problem(MSD1, (opened(),), (Need("CNOR", 1, 50_000),), ROOM)
    result = result_of(problem, [Award("T1", 1, 250_000)])
    assert result.flows == (Flow("NORD", "CNOR", 1, 30_000),)
    assert result.unmet == (
        Unmet("CNOR", 1, Service.ENERGY, 20_000),
        Unmet("NORD", 1, Service.ENERGY, -20_000),
    )
    assert verify(problem, result) == []
    assert {fault.code for fault in verify(problem, replace(result, **change))} == {code}


def test_a_flow_of_msd_takes_room_one_way_and_frees_it_the_other():
    left = room_after(ROOM, [Flow("NORD", "CNOR", 2, 10_000)])
    assert [hours[:2] for hours in left.values()] == [(30_000, 20_000), (0, 10_000)]


def test_slide_vincoli_prima_sottofase_example_1_keeps_a_start_12_hours():
    assert found(opened(0), awards({1: 0, 7: 100, 19: 0})) == []
    assert found(opened(0), awards({1: 0, 7: 100, 18: 0})) == ["service_too_short"]


def test_slide_vincoli_prima_sottofase_example_2_keeps_a_stop_4_hours():
    assert found(opened(), awards({1: 200, 3: 0, 7: 200})) == []
    assert found(opened(), awards({1: 200, 3: 0, 6: 200})) == ["stop_too_short"]


def test_slide_vincoli_prima_sottofase_leaves_gas_turbines_free():
    assert (
        found(opened(0, unit(technology=Technology.GAS_TURBINE)), awards({1: 0, 7: 100, 8: 0}))
        == []
    )


def test_a_unit_s_own_short_run_is_no_breach_but_shortening_it_is():
    day = opened({1: 0, 7: 100, 10: 0})
    assert found(day, []) == []
    assert found(day, awards({1: 0, 7: 100, 9: 0})) == ["service_too_short"]


@pytest.mark.parametrize(
    ("pmi3", "expected"),
    [({1: 0, 15: 100}, ["service_too_short"]), ({1: 0, 18: 100}, [])],
    ids=["PMI3 confirms PMI2", "PMI3 puts the start off"],
)
def test_slide_vincoli_successive_sottofasi_holds_service_unless_pmi_drops(pmi3, expected):
    first = awarded(opened({1: 0, 15: 100}), {1: 0, 9: 100})
    assert found(reopened(first, MSD2, pmi3), awards({1: 0, 18: 100}, MSD2), MSD2) == expected
