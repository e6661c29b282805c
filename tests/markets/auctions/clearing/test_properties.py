from dataclasses import fields, replace
from itertools import product

import numpy as np
import pytest

from markets.auctions.rules.clearing import clear
from markets.auctions.rules.verifier import verify
from tests.markets.auctions.clearing.books import cleared, market_of, random_market
from tests.markets.auctions.clearing.enumeration import best_welfare_eur


@pytest.mark.parametrize("seed", range(36))
def test_welfare_is_that_of_the_best_valid_choice_of_blocks(seed):
    offers, links = random_market(seed, 30, blocks=seed % 9, hours=1, zones=("NORD", "CNOR", "SUD"))
    clearing = cleared(offers, links)
    best = best_welfare_eur(offers, links, clearing.price_micro_eur.shape[1])
    # Rounding moves a few kW for a quarter of an hour, at no more than the prices' spread.
    rounding_eur = 0.001 * np.ptp(clearing.unclipped_price_micro_eur) / 1e6
    assert float(clearing.welfare_eur) == pytest.approx(best, abs=0.01 + rounding_eur)
    assert clearing.gap == 0


@pytest.mark.parametrize("seed", range(300, 340))
def test_a_thin_book_clears_though_its_prices_may_have_no_bound(seed):
    zones = ("NORD", "CNOR", "SUD")[: 1 + seed % 3]
    book, limits = market_of(*random_market(seed, 2 + seed % 11, seed % 5, 1 + seed % 2, zones))
    assert verify(book, limits, clear(book, limits)) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_day_of_all_lengths_and_blocks_passes_the_verifier(seed):
    book, limits = market_of(*random_market(seed, 6000, blocks=10, hours=23 + seed % 3))
    clearing = clear(book, limits)
    assert verify(book, limits, clearing) == []
    assert clearing.accepted_kw[book.is_block].any()


@pytest.mark.parametrize(
    ("seed", "ties"), [*product(range(30), ["in-turn"]), *product(range(0, 30, 2), ["pro-rata"])]
)
def test_the_order_of_rows_zones_and_links_changes_nothing(seed, ties):
    book, limits = market_of(*random_market(seed, 60, blocks=seed % 6), ties=ties)
    order = np.random.default_rng(seed).permutation(len(book))
    columns = {field.name: getattr(book, field.name) for field in fields(book)}
    rows = {name: rows[order] for name, rows in columns.items() if isinstance(rows, np.ndarray)}
    rows["zone"] = len(book.zones) - 1 - rows["zone"]
    shuffled = replace(book, zones=book.zones[::-1], **rows)

    one, other = clear(book, limits), clear(shuffled, dict(reversed(limits.items())))
    assert verify(book, limits, one) == []
    assert one.accepted_kw[order].tolist() == other.accepted_kw.tolist()
    assert one.price_micro_eur[::-1].tolist() == other.price_micro_eur.tolist()
    assert all((one.flow_kw[link] == other.flow_kw[link]).all() for link in limits)
