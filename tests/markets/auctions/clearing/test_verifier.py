"""Results are written by hand here, so that the verifier is tested without the solver."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from markets.auctions.rules.book import MICRO, Clearing
from markets.auctions.rules.verifier import verify
from tests.markets.auctions.clearing.books import buy, market_of, sell

LINK = ("NORD", "SUD")
PAIR = [sell(10, 20), buy(6, 50)]
APART = [sell(10, 20), sell(10, 40, "SUD"), buy(6, 50, "SUD")]
BLOCK = [sell({1: 10, 2: 20}, 30, min_ratio=0.5), buy(30, 40), buy(30, 40, period=2)]


def faults(offers, accepted_mw, prices, flow_mw=None, limit_mw=4, **changes):
    book, limits = market_of(offers, None if flow_mw is None else {LINK: limit_mw})

    def scaled(values, factor):
        return np.rint(np.array(values) * factor).astype(np.int64)

    prices = scaled(prices, MICRO).reshape(len(book.zones), -1)
    clearing = Clearing(
        accepted_kw=scaled(accepted_mw, 1000),
        price_micro_eur=prices.clip(-500 * MICRO, 4000 * MICRO),
        unclipped_price_micro_eur=prices,
        unsupported=np.zeros(prices.shape, bool),
        flow_kw={link: scaled([flow_mw], 1000) for link in limits},
        pun_micro_eur=prices[0],
        welfare_eur=Decimal(0),
        gap=0,
        paradoxically_rejected=(),
    )
    return " ".join(verify(book, limits, replace(clearing, **changes)))


def test_right_results_pass():
    assert not faults(PAIR, [6, 6], [20])
    assert not faults(APART, [4, 2, 6], [20, 40], flow_mw=4)
    assert not faults(BLOCK, [10, 20, 10, 20], [40, 40])
    assert not faults(BLOCK, [0, 0, 0, 0], [40, 40], paradoxically_rejected=(0,))


def test_rounding_may_take_two_kw_and_a_tenth_of_a_cent_but_no_more():
    assert not faults(PAIR, [5.998, 5.998], [20.001])
    assert "offer 1 is in the money" in faults(PAIR, [5.997, 5.997], [20])
    assert "offer 0 is in the money" in faults(PAIR, [6, 6], [20.001001])
    assert "offer 0 is out of the money" in faults(PAIR, [6, 6], [19.998999])


def test_a_balance_must_hold_to_the_kw():
    assert faults(PAIR, [6.001, 6], [20]) == "NORD, period 1: the zone is out of balance by 1 kW."


@pytest.mark.parametrize("mw", [6.001, -0.001])
def test_an_offer_is_accepted_within_its_quantity(mw):
    assert "offer 1 is accepted outside its quantity" in faults(PAIR, [mw, mw], [20])


def test_a_longer_offer_is_judged_by_the_mean_of_its_periods():
    offers = [sell(10, 20, minutes=30), buy(6, 50, minutes=30)]
    assert not faults(offers, [6, 6], [-30, 70])
    assert "out of the money" in faults(offers, [6, 6], [20, 19])


@pytest.mark.parametrize(
    ("accepted", "prices", "flow_mw", "cause"),
    [
        ([4.001, 1.999, 6], [20, 40], 4.001, "outside its limit"),
        ([0, 6.001, 6], [20, 20], -0.001, "outside its limit"),
        ([3, 3, 6], [20, 40], 3, "the link is not full"),
        ([4, 2, 6], [41, 40], 4, "toward the cheaper zone"),
    ],
)
def test_a_wrong_flow_is_rejected(accepted, prices, flow_mw, cause):
    assert cause in faults(APART, accepted, prices, flow_mw)


def test_power_flows_only_on_links():
    flows = {LINK: np.array([4000])}
    assert "No link leads" in faults(APART, [4, 2, 6], [20, 40], flow_kw=flows)


@pytest.mark.parametrize(
    ("block_mw", "prices", "marked", "cause"),
    [
        ([10, 15], [30, 30], (), "not accepted at one ratio"),
        ([4, 8], [30, 30], (), "below its minimum ratio"),
        # The plain mean would be 35, but the second period weighs twice.
        ([10, 20], [55, 15], (), "loses money"),
        ([6, 12], [40, 40], (), "partly accepted, but not at the money"),
        ([0, 0], [40, 40], (), "paradoxically rejected, but not marked"),
        ([0, 0], [20, 20], (0,), "wrongly marked"),
        ([10, 20], [40, 40], (0,), "wrongly marked"),
        ([10, 20], [40, 40], (1,), "is no block"),
    ],
)
def test_a_wrong_block_is_rejected(block_mw, prices, marked, cause):
    assert cause in faults(BLOCK, block_mw * 2, prices, paradoxically_rejected=marked)


def test_the_published_prices_are_the_checked_ones():
    other = np.array([[21 * MICRO]])
    assert "not the fitting one" in faults(PAIR, [6, 6], [20], price_micro_eur=other)


@pytest.mark.parametrize("accepted_kw", [np.array([6000]), np.array([6000.0, 6000.0])])
def test_a_result_must_be_complete_and_in_integers(accepted_kw):
    assert "incomplete" in faults(PAIR, [6, 6], [20], accepted_kw=accepted_kw)
