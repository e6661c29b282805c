from datetime import date
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.balancing.rules.quantities import accepted, rebase, reserved, valid_quantities
from markets.balancing.rules.sessions import MB_SESSIONS, SUB_PHASES, session_on
from markets.balancing.rules.values import Market, Purpose, Scope

from .building import (
    DAY,
    MSD2,
    MSD3,
    awarded,
    offers,
    on_mb,
    opened,
    places,
    reopened,
    technical,
    unit,
)


def valid(pmi=200, **limits):
    return places(opened(pmi, unit(**limits)).hours[0].msd.steps)


def test_slide_sell_quantita_valida_stretches_the_last_step_to_pmax():
    steps = valid()
    assert [steps[f"GR{n} sell"] for n in (1, 2, 3)] == [(200, 250), (250, 300), (300, 400)]


def test_slide_sell_quantita_valida_cuts_from_the_last_step_back():
    steps = valid(pmax=270)
    assert [steps.get(f"GR{n} sell") for n in (1, 2, 3)] == [(200, 250), (250, 270), None]


def test_slide_buy_quantita_valida_case_a_stretches_the_marginal_step_to_pmin():
    steps = valid(pmin=80)
    assert [steps[f"{scope} buy"] for scope in ("GR1", "GR2", "AS")] == [
        (170, 200),
        (80, 170),
        (0, 80),
    ]


def test_slide_buy_quantita_valida_case_b_also_stretches_the_dearest_step_to_a_low_pmax():
    assert valid(pmax=150) == {"GR1 buy": (150, 200), "GR2 buy": (100, 150), "AS buy": (0, 100)}


def test_steps_of_a_unit_that_is_off_start_above_its_minimo():
    assert valid(0, pmax=180) == {
        "AS sell": (0, 100),
        "GR1 sell": (100, 150),
        "GR2 sell": (150, 180),
    }


def test_slide_quantita_valida_rebases_on_the_pmi_of_a_later_sub_phase():
    day = reopened(awarded(opened(), 200), MSD2, 260)
    assert places(day.hours[12].msd.steps) == {
        "GR2 sell": (260, 300),
        "GR3 sell": (300, 400),
        "GR1 buy": (170, 260),
        "GR2 buy": (100, 170),
        "AS buy": (0, 100),
    }
    assert day.hours[11].pmi_kw == 200_000


@pytest.mark.parametrize(("pmsd", "pmax"), [(0, 300), (100, 400)])
def test_slide_successive_sottofasi_keeps_the_data_of_the_eve_after_a_minimo(pmsd, pmax):
    day = reopened(awarded(opened(0), {1: 0, 13: pmsd}), MSD2, 0, of=unit(pmax=300))
    assert day.hours[12].msd.technical.pmax_kw == pmax * 1000


def test_slide_quantita_accettate_measures_from_the_latest_pmi():
    hour = awarded(reopened(awarded(opened(), 320), MSD2, 260), 320, MSD2).hours[12]
    assert places(accepted(hour.msd, hour.pmsd_kw)) == {
        "GR2 sell": (260, 300),
        "GR3 sell": (300, 320),
    }


def test_slide_quantita_riservate_projects_reserve_onto_the_steps_of_mb():
    hour = awarded(opened(), 160, half_band_kw=10_000, tertiary_up_kw=100_000).hours[0]
    steps = reserved(hour, Market.MSD)
    assert places(steps) == {"GR1 sell": (170, 250), "GR2 sell": (250, 270)}
    assert [step.quantity_kw for step in steps if step.scope == Scope.RS] == [10_000, 10_000]


def test_slide_offerta_mb_quantita_valida_refers_standing_offers_to_pmsd():
    steps = places(on_mb(awarded(opened(), 160), of=unit(pmax=280)).hours[6].mb.steps)
    assert steps == {
        "GR1 sell": (160, 250),
        "GR2 sell": (250, 280),
        "GR2 buy": (100, 160),
        "AS buy": (0, 100),
    }


def test_slide_comunicazione_esiti_is_final_where_no_later_sub_phase_follows():
    first = awarded(opened(), 200)
    second = awarded(reopened(first, MSD2, 200), 200, MSD2)
    third = awarded(reopened(second, MSD3, 200), 200, MSD3)
    finals = [[hour.final for hour in day.hours] for day in (first, second, third)]
    assert finals == [[True] * count + [False] * (24 - count) for count in (12, 16, 24)]


@pytest.mark.parametrize(
    ("day", "first_hours"),
    [
        (DAY, [1, 13, 17, 1, 7, 13, 17, 23]),
        (date(2026, 10, 25), [1, 14, 18, 1, 8, 14, 18, 24]),
        (date(2027, 3, 28), [1, 12, 16, 1, 6, 12, 16, 22]),
    ],
)
def test_slide_tempistiche_dei_mercati_starts_each_session_by_the_clock(day, first_hours):
    assert [session_on(day, name).first_hour for name in SUB_PHASES | MB_SESSIONS] == first_hours


def test_a_pumping_unit_has_no_steps_until_it_injects():
    day = opened(-50)
    assert day.hours[12].msd.steps == ()
    assert places(reopened(day, MSD2, 200).hours[12].msd.steps)["GR3 sell"] == (200, 400)


POWER = st.integers(0, 500)
SITUATION = st.tuples(POWER, st.tuples(POWER, POWER).map(sorted))


@given(st.lists(POWER, min_size=5, max_size=5), st.lists(SITUATION, min_size=1, max_size=4))
def test_valid_quantities_fill_the_room_between_reference_and_limits(quantities, situations):
    names = "GR1_sell", "GR2_sell", "GR3_sell", "GR1_buy", "GR2_buy"
    offered = offers([1], **{name: (mw, 50) for name, mw in zip(names, quantities, strict=True)})
    hour = None
    for reference, (pmin, pmax) in situations:
        situation = reference * 1000, technical(pmin, pmax)
        hour = rebase(hour, *situation) if hour else valid_quantities(offered, *situation)
        assert all(step.quantity_kw >= 0 for step in hour.steps)
        for purpose, low, high in ((Purpose.BUY, 0, reference), (Purpose.SELL, reference, pmax)):
            spans = sorted(places(s for s in hour.steps if s.purpose == purpose).values())
            edges = [low, *(edge for span in spans for edge in span), max(low, high)]
            assert edges[::2] == edges[1::2]
        assert not any(a < pmin < b for a, b in places(hour.steps).values())
        sales = [s for s in hour.steps if s.purpose == Purpose.SELL and s.scope.startswith("GR")]
        assert all(a.high_kw == b.low_kw for a, b in pairwise(sales))
