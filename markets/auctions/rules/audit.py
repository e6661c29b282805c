"""Holds a stored outcome to its inputs. The solver's choice is verified, the rest recomputed."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import polars as pl

from markets.auctions.rules.book import Book, Clearing, Limits
from markets.auctions.rules.clearing import clearing_of
from markets.auctions.rules.clearing.market import Market
from markets.auctions.rules.congruity import CONGRUOUS
from markets.auctions.rules.offers import COLUMNS, numbered
from markets.auctions.rules.outcomes import CHECK_TERMS, CLEARING_TERMS
from markets.auctions.rules.publication import Publication
from markets.auctions.rules.session import Grid, Outcome, Stakes, checked, concluded, market_for
from markets.auctions.rules.verifier import verify
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, Integers
from markets.common.solving import Cause, Fallback, Stage

_CHECKED = (*COLUMNS, "zone", "pays_pun", *CHECK_TERMS)
_FIGURES = {
    "zone_values": "the zones' prices and volumes",
    "link_values": "the links' limits and flows",
    "pun_micro_eur": "the values of the PUN Index",
}


def differences(stakes: Stakes, grid: Grid, stored: Outcome) -> Iterator[str]:
    offers, publication = checked(stakes), stored.publication
    if portfolios := _differing(offers, stored.offers, _CHECKED):
        for code in portfolios:
            yield f"the offers of {code}, or their congruity, are not what the inputs give"
        return
    cleared = None
    if market := market_for(offers, stakes.products, grid):
        book, limits_kw = market
        if publication is None or not _has_frame(publication, book, limits_kw):
            yield "the published zones, links or periods are not those of the inputs"
            return
        accepted_kw = numbered(stored.offers).filter(CONGRUOUS)["accepted_kw"].fill_null(0)
        clearing = _read_back(book, limits_kw, accepted_kw.to_numpy(), publication)
        if faults := verify(book, limits_kw, clearing):
            yield from (f"the verifier refuses it: {fault}" for fault in faults)
            return
        cleared = book, limits_kw, clearing
    expected = concluded(offers, stakes.products, cleared)
    for code in _differing(expected.offers, stored.offers, (*COLUMNS, *CLEARING_TERMS)):
        yield f"the outcomes of {code} don't follow from the result"
    for name in (field.name for field in fields(Publication)):
        ours, theirs = (getattr(each, name, None) for each in (expected.publication, publication))
        if not np.array_equal(np.asarray(ours), np.asarray(theirs)):
            yield f"{_FIGURES.get(name, f'the figures in {name}')} don't follow from the result"


def _differing(ours: pl.DataFrame, theirs: pl.DataFrame, columns: tuple[str, ...]) -> list[str]:
    """The portfolios whose rows aren't the same in both."""
    sides = (
        offers.select(columns).with_columns(count=pl.lit(count))
        for offers, count in ((ours, 1), (theirs, -1))
    )
    rows = pl.concat(sides, how="vertical_relaxed").group_by(columns).agg(pl.sum("count"))
    return rows.filter(pl.col("count") != 0)["portfolio"].unique().sort().to_list()


def _has_frame(publication: Publication, book: Book, limits_kw: Limits) -> bool:
    stored = publication.minutes, tuple(publication.zones), list(publication.flows_kw)
    return stored == (book.period_minutes, book.zones, sorted(limits_kw))


def _read_back(
    book: Book, limits_kw: Limits, accepted_kw: Integers, publication: Publication
) -> Clearing:
    """Before a session's first period nothing is published, and nothing was traded."""

    def by_periods(by_quarters: Integers) -> Integers:
        values = by_quarters[:: book.period_minutes // QUARTER_MINUTES][: book.periods]
        return np.where(values == EMPTY, 0, values)

    prices = np.array([by_periods(line) for line in publication.unclipped_prices.values()])
    flow_kw = {way: by_periods(line) for way, line in publication.flows_kw.items()}
    clearing = clearing_of(Market(book, limits_kw), accepted_kw, flow_kw, prices, publication.gap)
    if publication.fallback not in list(Stage):
        return clearing
    # The stage says what the verifier must find left out. The cause can't be checked.
    return replace(clearing, fallback=Fallback(Stage(publication.fallback), Cause.NUMERICAL))
