from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from benchmarks.real_days import DAYS, RealDay
from markets.common.quantities import EMPTY
from tests.markets.auctions.clearing.books import (
    accepted_mw,
    both_ways,
    buy,
    cleared,
    random_market,
    sell,
)

LINKED = both_ways(100, ("NORD", "CNOR"), ("CNOR", "CSUD"))


def shared(offers, links=None):
    clearing = cleared(offers, links, ties="pro-rata")
    assert clearing.fallback is None
    return clearing


def test_like_offers_get_the_same_share_in_every_zone_whenever_they_came():
    offers = [sell(10, 50, at=1), sell(30, 50, at=2), sell(60, 50, "CNOR"), buy(25, 90)]
    assert accepted_mw(shared(offers, LINKED)) == [2.5, 7.5, 15, 25]
    assert accepted_mw(cleared(offers, LINKED)) == [10, 15, 0, 25]


def test_purchases_share_too():
    offers = [buy(10, 50), buy(30, 50, "CSUD"), sell(20, 5)]
    assert accepted_mw(shared(offers, LINKED)) == [5, 15, 20]


def test_behind_a_full_link_the_share_is_what_it_allows_and_the_others_stay_level():
    offers = [sell(20, 50), sell(60, 50, "CNOR"), sell(100, 50, "CSUD"), buy(50, 90)]
    links = LINKED | both_ways(10, ("CNOR", "CSUD"))
    assert accepted_mw(shared(offers, links)) == [10, 30, 10, 50]


def test_priority_and_the_shorter_length_still_go_first():
    sales = [sell(10, 50, priority=2), sell(10, 50, "CNOR", priority=1), sell(30, 50, priority=2)]
    assert accepted_mw(shared([*sales, buy(14, 90)], LINKED)) == [1, 10, 3, 14]
    sales = [sell(10, 50, minutes=30), sell(4, 50, "CNOR"), sell(4, 50, "CNOR", period=2)]
    assert accepted_mw(shared([*sales, buy(6, 90, minutes=30)], LINKED)) == [2, 4, 4, 6]


def test_an_odd_kw_goes_to_the_largest_remainder_and_then_to_the_earlier_offer():
    offers = [sell(1, 50, at=2), sell(1, 50, at=1), sell(2, 50, at=3), buy(0.006, 90)]
    assert shared(offers).accepted_kw.tolist() == [1, 2, 3, 6]
    assert shared([*offers[:3], buy(0.005, 90)]).accepted_kw.tolist() == [1, 1, 3, 5]


def tied_market(seed):
    """Few prices, so that most periods end in a tie. Every third seed has one length."""
    offers, links = random_market(seed, 80, blocks=seed % 3, hours=1)
    offers = [replace(o, price=40 * round(o.price / 40), priority=EMPTY) for o in offers]
    offers = [replace(o, price=max(o.price, -500)) for o in offers]
    return [replace(o, minutes=15) if seed % 3 == 0 else o for o in offers], links


@pytest.mark.parametrize("seed", range(18))
def test_sharing_keeps_welfare_and_volume(seed):
    offers, links = tied_market(seed)
    one, other = cleared(offers, links), shared(offers, links)
    # Rounding moves a few kW for a quarter of an hour, at no more than the prices' spread.
    rounding_eur = 0.001 * np.ptp(one.unclipped_price_micro_eur) / 1e6 if seed % 3 else 0
    assert float(other.welfare_eur) == pytest.approx(float(one.welfare_eur), abs=rounding_eur)
    minutes = [offer.minutes for offer in offers for _ in offer.profile]
    assert other.accepted_kw @ minutes == pytest.approx(one.accepted_kw @ minutes, abs=8 * 60)


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_shares_differ_only_where_no_link_has_room_to_level_them(seed):
    offers, links = tied_market(seed)
    clearing, like = shared(offers, links), defaultdict(list)
    for offer, taken_kw in zip(offers, clearing.accepted_kw, strict=True):
        like[offer.is_sale, offer.price, offer.period].append((taken_kw / offer.mw, offer))

    def room_kw(a, b, period):
        flow_kw = [clearing.flow_kw.get(way, [0] * 4)[period - 1] for way in ((a, b), (b, a))]
        return np.inf if a == b else links.get((a, b), 0) * 1000 - flow_kw[0] + flow_kw[1]

    for (is_sale, _, period), members in like.items():
        for (low, behind), (high, ahead) in combinations(sorted(members, key=lambda m: m[0]), 2):
            way = (behind.zone, ahead.zone) if is_sale else (ahead.zone, behind.zone)
            if room_kw(*way, period) > 4:
                assert high - low <= 2 / behind.mw + 2 / ahead.mw


def test_a_real_day_gets_gmes_prices_flows_and_blocks(reference_data):
    day = RealDay(reference_data, DAYS[5])
    assert day.prices("pro-rata") == (7 * 24, 7 * 24)
    assert day.flow_errors_mw("pro-rata").mean() <= 0.01 < day.flow_errors_mw("in-turn").mean()
    matching, of = day.blocks("pro-rata")
    assert matching >= 0.99 * of > 0
