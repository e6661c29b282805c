import random
from datetime import date

import pytest
from msgspec.structs import replace

from markets.balancing.rules.commands import commands_of
from markets.balancing.rules.days import open_session, open_sub_phase, record
from markets.balancing.rules.pay import settle
from markets.balancing.rules.selection import select
from markets.balancing.rules.sessions import session_on
from markets.balancing.rules.values import Award, Flow, Market, Need, Problem, Service, Unmet
from markets.balancing.rules.verification import verify, verify_commands
from markets.common.calendar import period_count
from markets.common.vocabulary import Technology

from .building import (
    DAY,
    MB2,
    MSD1,
    MSD2,
    awarded,
    offers,
    on_mb,
    opened,
    reopened,
    series,
    technical,
    unit,
)


def selected(session, days, needs, room=None):
    problem = Problem(session, tuple(days), tuple(needs), room or {})
    result = select(problem, gap=0)
    assert verify(problem, result) == []
    return result, record(days, session, result)


def hydro(pmi, zone="NORD", **changes):
    return opened(pmi, unit("H1", Technology.HYDRO, zone, pmin=0, pmax=200), **changes)


def pmsd(day):
    return [hour.pmsd_kw for hour in day.hours]


def test_the_cheapest_steps_are_taken_as_far_as_the_link_allows():
    days = [opened(), hydro(0, "CNOR", GR1_sell=(50, 110))]
    result, _ = selected(MSD1, days, [Need("CNOR", 1, 70_000)], {("NORD", "CNOR"): (30_000,) * 24})
    assert result.awards == (Award("H1", 1, 40_000), Award("T1", 1, 230_000))
    assert result.flows == (Flow("NORD", "CNOR", 1, 30_000),)
    assert result.cost_cents == (30 * 100 + 40 * 110) * 100
    assert result.cost_cents - result.bound_cents <= 1


def test_a_start_lasts_12_hours_and_is_charged_once():
    result, days = selected(MSD1, [opened(0), hydro(200)], [Need("NORD", 12, 100_000)])
    assert sorted(pmsd(days[0])) == [0] * 12 + [100_000] * 12
    assert result.cost_cents == (5000 + 12 * 100 * 130 - 11 * (30 * 60 + 70 * 40)) * 100


def test_a_start_of_the_first_sub_phase_binds_the_second():
    days = [awarded(opened(0), {1: 0, 9: 100, 21: 0}), awarded(hydro(200), 200)]
    _, days = selected(MSD2, [reopened(days[0], MSD2, 0), reopened(days[1], MSD2, 200)], [])
    assert pmsd(days[0]) == series({1: 0, 9: 100, 21: 0})


def test_a_start_of_msd_is_no_cost_of_mb():
    result, _ = selected(MB2, [on_mb(awarded(opened(0), {1: 0, 9: 100, 21: 0}))], [])
    assert (result.cost_cents, result.bound_cents) == (0, 0)


def test_secondary_reserve_is_made_room_for_by_a_purchase():
    days = [opened(400), hydro(0, RS_sell=None, RS_buy=None)]
    result, _ = selected(MSD1, days, [Need("NORD", 1, secondary_kw=15_000)])
    assert result.awards == (Award("H1", 1, 15_000), Award("T1", 1, 385_000, 15_000))


def test_mb_keeps_the_half_bands_of_msd_where_they_are():
    days = [awarded(hydro(100), 100), awarded(opened(), 200, half_band_kw=15_000)]
    result, days = selected(MB2, [on_mb(day) for day in days], [])
    assert (result.awards, result.unmet) == ((), ())
    assert days[1].hours[6].mb_award.half_band_kw == 15_000


def test_an_unmet_need_is_reported_and_energy_comes_first():
    needs = [Need("NORD", 1, 250_000, tertiary_up_kw=10_000), Need("SUD", 2, -5000)]
    result, _ = selected(MSD1, [opened()], needs)
    assert result.unmet == (
        Unmet("NORD", 1, Service.ENERGY, 50_000),
        Unmet("NORD", 1, Service.TERTIARY_UP, 10_000),
        Unmet("SUD", 2, Service.ENERGY, -5000),
    )
    assert result.cost_cents == (50 * 100 + 50 * 120 + 100 * 150) * 100


def test_without_units_every_need_is_unmet():
    result, _ = selected(MSD1, [], [Need("NORD", 1, 1)])
    assert result.unmet == (Unmet("NORD", 1, Service.ENERGY, 1),)


def test_the_statements_pay_what_the_selection_costs():
    needs = [Need("NORD", hour, 120_000) for hour in range(5, 20)]
    result, days = selected(MSD1, [opened(0), hydro(150)], needs)
    assert sum(settle(day).total_cents for day in days) == result.cost_cents > 0


@pytest.mark.parametrize("seed", range(3))
def test_a_day_of_outages_and_changing_programmes_always_has_a_sound_result(seed):
    dice = random.Random(seed)
    day = (DAY, date(2026, 10, 25), date(2027, 3, 28))[seed % 3]
    count = period_count(day, 60)

    def varying(*choices):
        values = [dice.choice(choices)]
        while len(values) < count:
            values.append(values[-1] if dice.random() < 0.8 else dice.choice(choices))
        return values

    def with_new_data(of):
        limits = (
            technical(ramp=1),
            technical(ramp=1),
            technical(0, 0),
            technical(150, 170, 1),
            technical(0, 90),
        )
        return replace(of, technical=tuple(varying(*limits)))

    units = [
        unit("T1"),
        unit("T2"),
        unit("G1", Technology.GAS_TURBINE),
        unit("H1", Technology.HYDRO),
    ]
    offered = offers([hour for hour in range(1, count + 1) if dice.random() < 0.9])
    days = [None] * len(units)
    for name in ("MSD1", "MB1", "MB2", "MSD2", "MB3", "MSD3", "MB4", "MB5"):
        session = session_on(day, name)
        days = [
            open_session(with_new_data(of), session, [], earlier)
            if session.market == Market.MB
            else open_sub_phase(
                with_new_data(of),
                day,
                session,
                varying(0, 50_001, 160_003, 400_000),
                offered,
                (),
                earlier,
            )
            for of, earlier in zip(units, days, strict=True)
        ]
        needs = [
            Need("NORD", hour, dice.randint(-99_999, 99_999), 7001, 30_003, 999)
            for hour in range(1, count + 1)
        ]
        problem = Problem(session, tuple(days), tuple(needs), {})
        result = select(problem, gap=0.5)
        assert verify(problem, result) == []
        days = record(days, session, result)
        if session.market == Market.MB:
            assert [verify_commands(d, commands_of(d, session)) for d in days] == [[]] * len(days)
