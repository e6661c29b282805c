from decimal import ROUND_HALF_UP, Decimal

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from markets.common.fields import pack, unpack_alike
from markets.common.quantities import EMPTY
from markets.timetable.rules.rulebooks import TIDE
from nominations.rules.congruity import Inputs, Units, check
from settlement.imbalance.rules.imbalance import (
    Figures,
    figures_of,
    imbalance_of,
    macrozone_of,
    programme_of,
)

EURO = 10**6


def figures(programme_wh, metered_wh, price, mgp_price):
    return figures_of(*map(np.array, ([programme_wh], [metered_wh], price, mgp_price)))[0]


def test_the_north_is_a_macrozone_and_the_other_six_zones_are_the_other():
    zones = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")
    assert [*map(macrozone_of, zones)] == ["NORD", *["SUD"] * 6]


def test_what_is_missing_is_counted_and_never_taken_as_zero():
    found = figures(
        [EURO, EURO, EURO, EMPTY],
        [2 * EURO, EMPTY, 0, EURO],
        [100 * EURO, 100 * EURO, EMPTY, 100 * EURO],
        [120 * EURO] * 4,
    )
    assert found == Figures(3 * EURO, 2 * EURO, 0, 100_00, -20_00, 1, 1, 1)
    assert figures([5], [EMPTY], [EURO], [EURO]) == Figures(5, None, None, None, None, 1, 0, 0)
    assert figures([0], [EURO], [0], [EMPTY])[3:5] == (0, None)


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.integers(-(10**12), 10**12), st.integers(-(10**11), 10**11)), min_size=1)
)
def test_each_side_is_rounded_once_half_away_from_zero(periods):
    def cents(side):
        exact = sum(Decimal(wh) * price for wh, price in periods if wh * side > 0) / Decimal(10**10)
        return exact.quantize(1, ROUND_HALF_UP)

    metered_wh, price = zip(*periods, strict=True)
    assert figures([0] * len(price), metered_wh, price, price)[3:5] == (cents(1) + cents(-1), 0)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.integers(1, 6))
def test_a_groups_imbalance_is_its_energy_less_net_sale_and_movements_whatever_was_cut(seed, count):
    dice, shape = np.random.default_rng(seed), (count, 8)
    codes = [f"U{number}" for number in range(count)]
    units = Units(
        code=codes,
        brp=["B"] * count,
        zone=["NORD"] * count,
        type=dice.choice(["UAS", "UnAP", "UVZ"], count).tolist(),
        side=["injection"] * count,
        separate_bsp=np.zeros(count, dtype=bool),
        priority=dice.integers(1, 8, count),
        portfolio=codes,
    )
    inputs = Inputs(
        position_kw=-dice.integers(0, 50_000, shape),
        nomination_kw=np.where(dice.random(shape) < 0.2, EMPTY, dice.integers(0, 60_000, shape)),
        registered_at=dice.integers(0, 9, shape),
        min_kw=np.zeros(shape, dtype=np.int64),
        max_kw=dice.integers(0, 50_000, shape),
    )
    outcome = check(units, inputs, TIDE.nominations)
    metered_wh, moved_wh = dice.integers(0, 10**7, shape), dice.integers(-(10**6), 10**6, shape)
    of_units = imbalance_of(metered_wh, programme_of(outcome.final_kw, moved_wh))
    of_balance = imbalance_of(np.zeros((1, 8), dtype=np.int64), programme_of(outcome.balance_kw))
    expected = (metered_wh + inputs.position_kw * 250 - moved_wh).sum(axis=0)
    assert (of_units.sum(axis=0) + of_balance[0]).tolist() == expected.tolist()


def test_arrays_unpack_together_whether_narrow_wide_or_compressed():
    small, zeros = np.arange(40).reshape(2, 20, 1) * 99_991, np.zeros((2, 20, 1), dtype=np.int64)
    for arrays in ([small, zeros], [small, small * 10**9], [zeros[:, :0]] * 2):
        assert np.array_equal(unpack_alike([*map(pack, arrays)]), arrays)
