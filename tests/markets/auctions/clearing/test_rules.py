from multiprocessing import get_context

import numpy as np
import pytest

from markets.auctions.rules.book import MICRO, ClearingFailed
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.clearing.solver import Program
from markets.auctions.rules.verifier import verify
from markets.common.quantities import EMPTY
from tests.markets.auctions.clearing.books import (
    accepted_mw,
    both_ways,
    buy,
    cleared,
    market_of,
    prices_eur,
    sell,
)

PARADOX = [sell(8, 10), sell(10, 80), sell(10, 40, min_ratio=1), buy(15, 100)]


def flows_mw(clearing):
    return {link: kw[0] / 1000 for link, kw in clearing.flow_kw.items() if kw[0]}


@pytest.mark.parametrize("min_ratio", [None, 0, 1])
def test_equal_welfare_goes_to_the_most_volume(min_ratio):
    assert accepted_mw(cleared([sell(5, 30, min_ratio=min_ratio), buy(8, 30)])) == [5, 5]


@pytest.mark.parametrize("min_ratio", [None, 0.5, 1])
@pytest.mark.parametrize(("side", "other"), [(sell, buy), (buy, sell)])
@pytest.mark.parametrize(
    ("first", "second", "taken"),
    [
        ({"priority": 2, "at": 1}, {"priority": 1, "at": 2}, [0, 5]),
        ({"at": 1}, {"priority": 9, "at": 2}, [0, 5]),
        ({"priority": 1, "at": 2}, {"priority": 1, "at": 1}, [0, 5]),
        ({"at": 1}, {"at": 1}, [5, 0]),
    ],
)
def test_a_tie_goes_by_priority_then_time_then_code(first, second, taken, side, other, min_ratio):
    offers = [side(5, 30, min_ratio=min_ratio, **facts) for facts in (first, second)]
    assert accepted_mw(cleared([*offers, other(5, 30)])) == [*taken, 5]


def test_a_tie_between_zones_takes_the_least_flow_before_priority():
    offers = [sell(9, 30, "CNOR", priority=1), sell(4, 30, "SUD"), buy(5, 99, "SUD")]
    assert accepted_mw(cleared(offers, both_ways(9, ("CNOR", "SUD")))) == [1, 4, 5]


def test_a_tie_at_equal_flow_takes_the_shorter_length_before_the_zone():
    offers = [sell(5, 30, "CNOR", minutes=30), buy(5, 99, minutes=30)]
    offers += [sell(5, 30, "SUD", period=period) for period in (1, 2)]
    links = both_ways(9, ("CNOR", "NORD"), ("SUD", "NORD"))
    assert accepted_mw(cleared(offers, links)) == [0, 5, 5, 5]


def test_a_tie_at_equal_flow_and_length_takes_the_zone_code():
    offers = [sell(5, 30, "SUD", priority=1), sell(5, 30, "CNOR"), buy(6, 99)]
    links = both_ways(9, ("CNOR", "NORD"), ("SUD", "NORD"))
    assert accepted_mw(cleared(offers, links)) == [1, 5, 6]


def test_power_takes_the_short_way_round_a_loop_until_it_is_full():
    links = both_ways(4, ("A", "B"), ("B", "C"), ("A", "C"))
    clearing = cleared([sell(9, 30, "A"), buy(5, 99, "C")], links)
    assert flows_mw(clearing) == {("A", "C"): 4, ("A", "B"): 1, ("B", "C"): 1}
    assert prices_eur(clearing) == [[30], [30], [30]]


def test_decimal_quantities_leave_no_crumb_to_set_the_price():
    clearing = cleared([sell(0.1, 10), sell(0.2, 20), sell(5, 90), buy(0.3, 100)])
    assert (accepted_mw(clearing), prices_eur(clearing)) == ([0.1, 0.2, 0, 0.3], [[55]])


def test_a_range_is_narrowed_by_the_neighbour_across_a_full_link():
    # NORD may lie from 10 to SUD's 40, which its own purchase at 100 would allow to pass.
    offers = [sell(8, 10), buy(5, 100), sell(9, 40, "SUD"), buy(6, 100, "SUD")]
    assert prices_eur(cleared(offers, {("NORD", "SUD"): 3})) == [[25], [40]]


def test_middles_that_do_not_fit_together_move_by_least_squares():
    # Three prices from 0 to 100 must average 80: each ranges from 40, and 70 each is too little.
    offers = [buy(6, 100, period=period) for period in (1, 2, 3)]
    offers += [sell(1, 0, period=period) for period in (1, 2, 3)]
    offers += [sell({1: 5, 2: 5, 3: 5}, 80, min_ratio=1)]
    assert prices_eur(cleared(offers)) == [[80, 80, 80]]


def test_least_squares_moves_a_price_by_its_weight_in_the_block():
    # p1 + p2 + 2 p3 >= 320: the middles 60, 60, 80 lack 40, shared as 1 to 1 to 2 over 6.
    offers = [buy(mw + 1, 100, period=period) for period, mw in {1: 5, 2: 5, 3: 10}.items()]
    offers += [sell(1, 0, period=period) for period in (1, 2, 3)]
    offers += [sell({1: 5, 2: 5, 3: 10}, 80, min_ratio=1)]
    assert prices_eur(cleared(offers)) == [[66.666667, 66.666667, 93.333333]]


def test_prices_are_clipped_only_where_none_within_the_limits_fit():
    # The half-hour's sale is at the money at 3,000 while period 1 is at 0, so period 2 is at 6,000.
    offers = [sell(9, 3000, minutes=30), buy(5, 4000, minutes=30), buy(9, 0), sell(1, 0)]
    offers += [sell(1, 10, period=3), buy(1, 20, period=3)]
    clearing = cleared(offers)
    assert clearing.clipped
    assert prices_eur(clearing) == [[0, 4000, 15]]
    assert clearing.unclipped_price_micro_eur[0, 1] == 6000 * MICRO


def test_the_nearest_prices_are_found_where_most_have_no_bound():
    """AUST's lone hour is rejected, so its mean is at most 10.25, far below the middles."""
    offers = [sell(1208.5, 10.25, "AUST", minutes=60), sell(10.125, -80.5, "CNOR", period=2)]
    offers += [sell(10, 4.5, minutes=60, min_ratio=0.5), buy(15, 1100.5, minutes=60)]
    book, _ = market_of([*offers, buy(1100.75, 4000, "CNOR", minutes=60)])
    limits = {
        ("NORD", "CNOR"): np.array([30_000, 100_000, 0, 0]),
        ("CNOR", "NORD"): np.full(4, 50_000),
    }
    clearing = clear(book, limits)
    assert verify(book, limits, clearing) == []
    assert prices_eur(clearing)[0] == [10.25] * 4


def test_a_price_without_a_trade_is_the_middle_and_is_marked():
    offers = [sell(9, 30, period=2), buy(5, 99, period=2), sell(1, 50, "SUD", period=2)]
    clearing = cleared(offers, both_ways(9, ("NORD", "CNOR")))
    assert prices_eur(clearing) == [[1750, 30], [1750, -225], [1750, 30]]
    assert clearing.unsupported.tolist() == [[True, False], [True, True], [True, False]]
    assert clearing.pun_micro_eur.tolist() == [EMPTY, 30 * MICRO]
    assert not clearing.clipped


def test_an_empty_book_clears():
    clearing = cleared([], both_ways(9, ("NORD", "CNOR")))
    assert (prices_eur(clearing), clearing.welfare_eur) == ([[1750], [1750]], 0)


def test_the_index_is_rounded_half_up_to_six_decimals():
    offers = [sell(99, 0), buy(19.999, 9), sell(9, 0.01, "SUD"), buy(0.001, 9, "SUD")]
    assert cleared(offers).pun_micro_eur.tolist() == [1]


def test_a_partly_accepted_block_sets_the_price():
    clearing = cleared([sell(8, 10), sell(10, 80), sell(10, 40, min_ratio=0.7), buy(15, 100)])
    assert (accepted_mw(clearing), prices_eur(clearing)) == ([8, 0, 7, 15], [[40]])


def test_a_block_is_not_held_at_its_minimum_at_a_loss():
    clearing = cleared([sell(8, 10), sell(10, 80), sell(10, 40, min_ratio=0.71), buy(15, 100)])
    assert (accepted_mw(clearing), clearing.paradoxically_rejected) == ([8, 7, 0, 15], (2,))


def test_a_cheap_block_gives_way_if_a_dearer_one_then_brings_more_welfare():
    clearing = cleared([sell(2, 10, min_ratio=0), sell(10, 20, min_ratio=1), buy(10, 100)])
    assert (accepted_mw(clearing), clearing.paradoxically_rejected) == ([0, 10, 10], (0,))


def test_many_identical_blocks_are_taken_in_their_turn():
    blocks = [sell(10, 40, min_ratio=1, priority=30 - place) for place in range(30)]
    clearing = cleared([*blocks, sell(10, 80), buy(125, 100)])
    assert (accepted_mw(clearing), clearing.gap) == ([0] * 18 + [10] * 12 + [5, 125], 0)


def test_a_ratio_that_gives_no_whole_kw_is_rounded_with_the_zone_in_balance():
    offers = [sell({1: 3, 2: 1}, 40, min_ratio=0), buy(1, 100), buy(9, 45, period=2)]
    assert cleared(offers).accepted_kw.tolist() == [1000, 333, 1000, 333]


def test_when_time_is_up_a_valid_result_stands_with_its_gap():
    book, limits = market_of(PARADOX)
    clearing = clear(book, limits, time_limit=0)
    assert verify(book, limits, clearing) == []
    # With 7 MW of the block the hourly welfare would be 1,140, and without it is 860.
    assert clearing.gap == pytest.approx((1140 - 860) / 1140)


def test_a_wrong_solver_option_is_not_ignored():
    with pytest.raises(ClearingFailed):
        Program(time_limt=1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_clears_after_its_parent_has():
    expected = accepted_mw(cleared(PARADOX))
    with get_context("fork").Pool(1) as pool:
        assert accepted_mw(pool.apply_async(cleared, [PARADOX]).get(timeout=60)) == expected
