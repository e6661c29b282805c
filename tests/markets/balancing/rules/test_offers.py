"""A test that starts with `test_slide_` names a slide of Terna's 2011 rules."""

import msgspec
import pytest

from markets.balancing.rules.days import open_sub_phase
from markets.balancing.rules.offers import start_price_cents, validate_offers
from markets.balancing.rules.technical import check_technical
from markets.balancing.rules.values import Market, UnitDay
from markets.common.vocabulary import Technology

from .building import (
    DAY,
    MB2,
    MB3,
    MSD1,
    MSD2,
    awarded,
    codes,
    offers,
    on_mb,
    opened,
    prices,
    reopened,
    series,
    technical,
    unit,
)


def test_slide_offerta_msd_takes_steps_minimo_spegnimento_secondary_and_accensione():
    validation = validate_offers(unit(), Market.MSD, offers())
    assert set(validation.offers) == set(offers())
    assert validation.refusals == validation.corrections == ()


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        (offers([2], GR2_sell=None), "offer_missing"),
        (offers([2], GR1_buy=None, GR2_buy=None), "offer_missing"),
        (offers([2], AS_buy=None), "offer_missing"),
        (offers([2], RS_buy=None), "offer_missing"),
        (offers([2], GR4_sell=(1, 200)), "step_only_on_mb"),
        (offers([2], AC_buy=(0, 1)), "start_up_is_a_sale"),
        (offers([2], GR1_sell=(-1, 100)), "quantity_out_of_range"),
        (offers([2], GR2_buy=(1, -1)), "price_out_of_range"),
        (offers([2], GR3_sell=(1, 10_001)), "price_out_of_range"),
        (offers([2, 2]), "offered_twice"),
        (offers([25]), "no_such_hour"),
    ],
)
def test_slide_validazione_offerta_case_a_refuses_the_hour_and_no_other(wrong, code):
    validation = validate_offers(unit(), Market.MSD, offers([1]) + wrong)
    assert codes(validation.refusals) == {code}
    assert f"our {wrong[0].hour}" in validation.refusals[0].fault.cause()
    assert set(validation.offers) == set(offers([1]))


def test_slide_validazione_offerta_case_a_lets_the_predefined_offer_stand_in():
    own = offers([1]) + offers([2], AS_buy=None)
    day = open_sub_phase(unit(), DAY, MSD1, series(200), own, offers([1, 2, 3], GR1_sell=(9, 111)))
    assert [prices(hour.msd.steps).get("GR1 sell") for hour in day.hours[:4]] == [
        100,
        111,
        111,
        None,
    ]
    assert [(notice.hour, notice.fault.code) for notice in day.notices] == [
        (2, "offer_missing"),
        (2, "predefined_offer"),
        (3, "predefined_offer"),
    ]


@pytest.mark.parametrize(
    ("change", "price", "code"),
    [
        ({"GR2_sell": (50, 90)}, 100, "steps_out_of_order"),
        ({"GR2_buy": (30, 70)}, 60, "steps_out_of_order"),
        ({"GR1_buy": (30, 105)}, 100, "purchase_above_sale"),
        ({"AS_buy": (0, 500)}, 100, "purchase_above_sale"),
    ],
)
def test_slide_validazione_offerta_case_b_corrects_and_says_why(change, price, code):
    validation = validate_offers(unit(), Market.MSD, offers([1], **change))
    [(name, (quantity, offered))] = change.items()
    assert set(validation.offers) == set(offers([1], **{name: (quantity, price)}))
    [correction] = validation.corrections
    assert correction.fault.code == code
    assert correction.fault.cause().endswith(f"{offered}.00 becomes {price}.00.")


def test_slide_offerta_di_accensione_refuses_a_thermal_offer_without_it():
    validation = validate_offers(unit(), Market.MSD, offers([1], AC_sell=None))
    assert (validation.offers, codes(validation.refusals)) == ((), {"start_up_missing"})


def test_slide_offerta_di_accensione_is_not_presented_by_a_gas_turbine():
    validation = validate_offers(unit(technology=Technology.GAS_TURBINE), Market.MSD, offers([1]))
    assert set(validation.offers) == set(offers([1], AC_sell=None))
    assert codes(validation.corrections) == {"start_up_not_presented"}


@pytest.mark.parametrize(
    ("first", "second", "valid", "code"),
    [(7000, 6000, 6000, "start_up_not_uniform"), (9000, 9500, 8000, "start_up_above_cap")],
)
def test_slide_offerta_di_accensione_is_the_lowest_price_held_to_the_cap(
    first, second, valid, code
):
    offered = offers([1], AC_sell=(0, first)) + offers([2], AC_sell=(0, second))
    validation = validate_offers(unit(), Market.MSD, offered)
    assert set(validation.offers) == set(offers([1, 2], AC_sell=(0, valid)))
    assert codes(validation.corrections) == {code}


def test_slide_schema_xml_takes_accensione_as_a_price_whatever_its_quantity():
    validation = validate_offers(unit(), Market.MSD, offers([1], AC_sell=(5, 81)))
    assert start_price_cents(validation.offers) == 81_00


def test_slide_offerta_mb_lets_accensione_only_fall():
    lowered = on_mb(awarded(opened(), 200), AC_sell=(0, 4000))
    raised = on_mb(lowered, MB3, AC_sell=(0, 4500))
    assert lowered.start_price_cents == raised.start_price_cents == 4000_00
    assert (codes(lowered.notices), codes(raised.notices)) == (set(), {"start_up_not_improving"})


def test_slide_offerta_mb_takes_a_fourth_step_from_its_session_on():
    day = on_mb(awarded(opened(), 200), GR4_sell=(10, 300))
    assert [prices(day.hours[n].mb.steps).get("GR4 sell") for n in (5, 6)] == [None, 300]


def test_slide_vincoli_mb_sets_back_an_accepted_price_and_leaves_the_rest_free():
    day = on_mb(awarded(opened(), 230), GR1_sell=(50, 110), GR2_sell=(50, 125))
    valid = prices(day.hours[6].mb.steps)
    assert (valid["GR1 sell"], valid["GR2 sell"]) == (100, 125)
    assert codes(day.notices) == {"not_improving"}


def test_slide_vincoli_mb_lets_a_reserved_price_only_improve():
    reserved = awarded(opened(), 200, half_band_kw=10_000, tertiary_down_kw=10_000)
    valid = prices(
        on_mb(reserved, RS_sell=(0, 145), RS_buy=(0, 25), GR1_buy=(30, 50)).hours[6].mb.steps
    )
    assert (valid["RS sell"], valid["RS buy"], valid["GR1 buy"]) == (140, 25, 60)


def test_slide_vincoli_mb_holds_an_accepted_minimo_in_later_sessions():
    started = awarded(on_mb(awarded(opened(0), 0), AS_sell=(0, 135)), {1: 0, 10: 100}, MB2)
    later = on_mb(awarded(reopened(started, MSD2, 0), 0, MSD2), MB3, AS_sell=(0, 500))
    assert prices(later.hours[12].mb.steps)["AS sell"] == 135


def test_slide_vincoli_mb_holds_an_accepted_spegnimento_with_its_purchases():
    stopped = awarded(on_mb(awarded(opened(), 200)), {1: 200, 11: 0, 15: 200}, MB2)
    later = on_mb(stopped, MB3, AS_buy=(0, 0), GR2_buy=(30, 5))
    valid = [prices(later.hours[n].mb.steps) for n in (13, 14)]
    assert [(hour["AS buy"], hour["GR2 buy"]) for hour in valid] == [(10, 40), (0, 5)]


def test_reserved_power_keeps_its_price_under_another_step():
    reserved = awarded(opened(), 200, tertiary_up_kw=40_000)
    day = on_mb(reserved, GR1_sell=(1, 100), GR2_sell=(99, 900), GR3_sell=(50, 950))
    valid = prices(day.hours[6].mb.steps)
    assert (valid["GR2 sell"], valid["GR3 sell"]) == (100, 950)


def test_a_price_set_back_keeps_purchases_below_sales():
    day = on_mb(awarded(opened(), 180), GR1_sell=(50, 45), GR1_buy=(30, 41))
    valid = prices(day.hours[6].mb.steps)
    assert (valid["GR1 buy"], valid["GR1 sell"]) == (60, 60)


def test_an_mb_offer_without_secondary_reserve_keeps_that_of_msd():
    day = on_mb(awarded(opened(), 200, half_band_kw=10_000), RS_sell=None, RS_buy=None)
    assert prices(day.hours[6].mb.steps)["RS sell"] == 140


@pytest.mark.parametrize(
    ("limits", "found"),
    [
        ({}, []),
        ({"pmin": 401}, ["limits_crossed"]),
        ({"ramp": 0}, ["ramp_not_positive"]),
        ({"half_band": -1}, ["half_band_negative"]),
    ],
)
def test_technical_data_must_be_possible(limits, found):
    assert [fault.code for fault in check_technical(technical(**limits))] == found


def test_a_day_survives_json():
    day = on_mb(awarded(opened(), 230), GR1_sell=(50, 110))
    assert msgspec.json.decode(msgspec.json.encode(day), type=UnitDay) == day
