from dataclasses import replace
from time import monotonic

import numpy as np
import pytest

from benchmarks.extreme_books import extreme_market
from markets.auctions.rules import clearing as engine
from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing import clear, prices, solver
from markets.auctions.rules.clearing.matrix import mean_over
from markets.auctions.rules.verifier import verify
from markets.common.solving import Budget, Cause, Fallback, OutOfTime, Stage
from tests.markets.auctions.clearing.books import (
    accepted_mw,
    buy,
    cleared,
    market_of,
    prices_eur,
    random_market,
    sell,
)
from tests.markets.auctions.clearing.enumeration import best_welfare_eur

# Books on which HiGHS, or the reading of its answers, goes wrong without the care that is taken.
HARD_SEEDS = (22, 192, 194, 250, 291, 324, 480, 482, 556, 666, 675, 852, 880, 881, 955, 1247, 1663)
# Both blocks are worth accepting.
TWO_BLOCKS = [buy(30, 100), sell(30, 80), sell(10, 20, min_ratio=1), sell(5, 30, min_ratio=1)]


def fail(*arguments):
    raise ClearingFailed("HiGHS stopped.")


@pytest.fixture
def no_prices_with(monkeypatch):
    def refuse(*rows):
        def pricing(market, allocation, deadline):
            if allocation.accepted_kw[list(rows)].any():
                fail()
            return prices.fitting_prices(market, allocation, deadline)

        monkeypatch.setattr(engine, "fitting_prices", pricing)

    return refuse


@pytest.mark.parametrize("seed", HARD_SEEDS)
def test_a_hard_book_needs_no_fallback(seed):
    book, limits = extreme_market(seed)
    clearing = clear(book, limits)
    assert (verify(book, limits, clearing), clearing.fallback) == ([], None)


@pytest.mark.parametrize("seed", [*range(40), 1243, 2161, 2288])
def test_an_extreme_book_gets_a_verified_result(seed):
    book, limits = extreme_market(seed)
    assert verify(book, limits, clear(book, limits, 5)) == []


def test_one_vast_price_blurs_no_other():
    means = mean_over(np.array([1e15, 0.01, 0.03]), np.array([1, 1]), np.array([1, 2]))
    assert means.tolist() == [0.01, 0.02]


@pytest.mark.parametrize("seed", range(300, 325))
def test_the_second_method_finds_the_same_nearest_prices(seed, monkeypatch):
    offers, links = random_market(seed, 2 + seed % 11, seed % 3, 1, ("NORD", "CNOR"))
    expected = cleared(offers, links).unclipped_price_micro_eur
    monkeypatch.setattr(prices, "_by_highs", fail)
    clearing = cleared(offers, links)
    assert clearing.fallback is None
    # HiGHS regularises a quadratic programme, which moves its answer in the seventh digit.
    assert clearing.unclipped_price_micro_eur == pytest.approx(expected, abs=5000)


def test_the_best_verified_result_stands_and_names_the_block_that_failed(no_prices_with):
    no_prices_with(2)
    clearing = cleared(TWO_BLOCKS)
    assert accepted_mw(clearing) == [30, 25, 0, 5]
    assert clearing.fallback == Fallback(Stage.BEST_VERIFIED, Cause.NUMERICAL, (2,))
    # An hour's welfare is 600 without blocks; the first adds 600, and the second 250.
    assert clearing.gap == pytest.approx(600 / 1450)


def test_if_every_block_fails_the_result_without_them_stands(no_prices_with):
    no_prices_with(2, 3)
    clearing = cleared(TWO_BLOCKS)
    assert (accepted_mw(clearing), prices_eur(clearing)) == ([30, 30, 0, 0], [[90]])
    assert (clearing.fallback.stage, set(clearing.fallback.culprits)) == ("without-blocks", {2, 3})


def test_with_no_time_the_block_in_doubt_is_named():
    book, limits = market_of([sell(8, 10), sell(10, 80), sell(10, 40, min_ratio=1), buy(15, 100)])
    assert clear(book, limits, 0).fallback == Fallback(Stage.WITHOUT_BLOCKS, Cause.TIME_LIMIT, (2,))


def test_every_solve_ends_within_the_one_time_limit(monkeypatch):
    deadlines, run_until = [], solver.run_until

    def watched(highs, deadline):
        deadlines.append(deadline)
        return run_until(highs, deadline)

    monkeypatch.setattr(solver, "run_until", watched)
    book, limits = market_of(*random_market(1, 30, 4))
    began = monotonic()
    clear(book, limits, 60)
    assert len(deadlines) > 10
    assert max(deadlines) < began + 60


def test_a_solve_after_its_deadline_is_not_begun():
    program = solver.Program(Budget(0, 0).solve_until(1))
    program.highs.addVars(1, np.zeros(1), np.ones(1))
    with pytest.raises(OutOfTime):
        program.solve()


@pytest.mark.parametrize("seed", range(20))
def test_without_a_solver_the_shortest_offers_clear_at_their_best_welfare(seed, monkeypatch):
    monkeypatch.setattr(solver, "run_until", fail)
    offers, links = random_market(seed, 60, blocks=2, hours=1)
    clearing = cleared(offers, links)
    assert (clearing.fallback.stage, clearing.fallback.cause) == ("last-resort", "numerical")
    shortest = [offer for offer in offers if offer.minutes == 15 and offer.min_ratio is None]
    assert float(clearing.welfare_eur) == pytest.approx(best_welfare_eur(shortest, links, 4))


def test_the_last_resort_clears_extreme_books(monkeypatch):
    monkeypatch.setattr(solver, "run_until", fail)
    for book, limits in map(extreme_market, range(100)):
        assert verify(book, limits, clear(book, limits)) == []


def test_only_the_last_resort_may_leave_out_a_longer_offer(monkeypatch):
    book, limits = market_of([sell(5, 10, minutes=30), sell(5, 50), buy(5, 70)])
    monkeypatch.setattr(solver, "run_until", fail)
    clearing = clear(book, limits)
    assert (accepted_mw(clearing), clearing.fallback.culprits) == ([0, 5, 5], (0,))
    (fault,) = verify(book, limits, replace(clearing, fallback=None))
    assert "offer 0 is in the money" in fault


def test_a_result_without_blocks_may_have_none():
    book, limits = market_of(TWO_BLOCKS)
    claimed = replace(clear(book, limits), fallback=Fallback(Stage.WITHOUT_BLOCKS, Cause.NUMERICAL))
    assert "though the result leaves it out" in verify(book, limits, claimed)[0]
