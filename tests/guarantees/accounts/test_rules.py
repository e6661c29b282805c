from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from guarantees.accounts.rules.accounts import WHOLE_SHARE, Direction
from guarantees.accounts.rules.cct import default_estimate
from guarantees.accounts.rules.offers import Admission, Offer, cut_offers, without_cover
from guarantees.accounts.rules.profiles import delivers, profile_curve, split

MONDAY, SUNDAY = date(2026, 3, 9), date(2026, 3, 15)


@pytest.mark.parametrize(
    ("profile", "hours"), [("BSLD", 168), ("PKLD", 60), ("OFPK", 108), ("WEND", 48)]
)
def test_a_profile_covers_its_hours_of_the_week(profile, hours):
    assert profile_curve(profile, 1, MONDAY, SUNDAY).sum() == hours


def test_peak_runs_from_eight_to_twenty():
    assert np.flatnonzero(delivers("PKLD", MONDAY)).tolist() == list(range(8, 20))


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_base_load_follows_the_change_of_clocks(day, hours):
    assert profile_curve("BSLD", 4, day, day).sum() == 4 * hours


@given(st.lists(st.integers(0, 10**9), min_size=1), st.integers(1, WHOLE_SHARE - 2))
def test_a_split_loses_no_kw(curve, share):
    shares = {"injection": share, "storage": 1, "blank": WHOLE_SHARE - 1 - share}
    parts = split(np.array(curve), shares)
    assert sum(parts.values()).tolist() == curve
    for account, part in parts.items():
        assert (abs(part * WHOLE_SHARE - np.array(curve) * shares[account]) < WHOLE_SHARE).all()


def offer(id, kw, price, minutes=60, period=1, side=Direction.SELL, portfolio="P"):
    quantity_kw = np.atleast_1d(kw)
    return Offer(id, portfolio, side, minutes, period, quantity_kw, price, len(quantity_kw) > 1)


def admitted(offers, net, margin=1000, step_kw=1):
    margins = {"P": np.full(4 * len(net), margin)}
    found = cut_offers(offers, np.array(net), margins, step_kw)
    return {each.offer.id: (each.quantity_kw.tolist(), each.cut) for each in found}


def test_the_dearest_sale_is_cut_first():
    cuts = admitted([offer(1, 60, 80), offer(2, 60, 20)], [-100])
    assert cuts == {1: ([40], "position"), 2: ([60], None)}


def test_the_cheapest_purchase_is_cut_first():
    offers = [offer(1, 60, 20, side=Direction.BUY), offer(2, 60, 80, side=Direction.BUY)]
    assert admitted(offers, [100], margin=70) == {1: ([10], "margin"), 2: ([60], None)}


def test_a_block_is_cut_period_by_period():
    assert admitted([offer(1, [50, 50], 10)], [-80, -30]) == {1: ([50, 30], "position")}


def test_a_cut_leaves_a_quantity_that_mgp_takes():
    assert admitted([offer(1, 500, 10)], [-259], step_kw=100) == {1: ([200], "position")}


@given(
    st.lists(
        st.tuples(
            st.integers(1, 90), st.integers(0, 5), st.sampled_from([15, 30, 60]), st.booleans()
        )
    ),
    st.integers(-200, 50),
    st.integers(0, 200),
)
def test_admitted_offers_fit_the_position_and_the_margin(drawn, net, margin):
    offers = [
        offer(id, kw, price, minutes, 60 // minutes if is_last else 1)
        for id, (kw, price, minutes, is_last) in enumerate(drawn)
    ]
    total = np.zeros(4, dtype=int)
    for each in cut_offers(offers, np.array([net]), {"P": np.full(4, margin)}):
        assert 0 <= each.quantity_kw[0] <= each.offer.quantity_kw[0]
        total[each.offer.quarters] += each.quantity_kw[0]
    assert total.max() <= min(max(-net, 0), margin)


def test_cover_goes_by_length_and_then_merit():
    offers = [
        offer(1, 40, 900, side=Direction.BUY),
        offer(2, 120, 10, 15, side=Direction.BUY),
        offer(3, 120, 20, 15, side=Direction.BUY),
        offer(4, 10, 5, side=Direction.BUY),
    ]
    admissions = [Admission(each, each.quantity_kw, None) for each in offers]
    assert without_cover(admissions, Decimal(45), Decimal(1)) == {2: 15, 1: 25}


def test_the_default_estimate_is_at_least_one_euro():
    assert default_estimate(Decimal(0), Decimal(0)) == 1_000_000
    assert default_estimate(Decimal(5), Decimal(10)) == 1_000_000
    assert default_estimate(Decimal(100), Decimal(30)) == 3_330_000
