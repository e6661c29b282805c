"""The PUN Index: GME's 2024 consultation, 2.1.1."""

import numpy as np

from markets.auctions.rules.book import Book
from markets.common.quantities import Integers, empty_series


def pun_index(book: Book, accepted_kw: Integers, price_micro_eur: Integers) -> Integers:
    """By periods: the geographic zones' prices, weighted by what was bought for withdrawal."""
    geographic = np.array([zone not in book.virtual_zones for zone in book.zones], bool)
    rows = np.flatnonzero(book.withdrawal & ~book.is_sale & geographic[book.zone])
    zone, start = book.zone[rows], book.start[rows]
    change_kw = np.zeros((len(book.zones), book.periods + 1), np.int64)
    np.add.at(change_kw, (zone, start), accepted_kw[rows])
    np.subtract.at(change_kw, (zone, start + book.span[rows]), accepted_kw[rows])
    # Python's integers, since kW times millionths can pass 64 bits.
    bought_kw = change_kw.cumsum(axis=1)[:, :-1].astype(object)

    index = empty_series(book.periods)
    worths = (bought_kw * price_micro_eur.astype(object)).sum(axis=0)
    for period, (worth, total_kw) in enumerate(zip(worths, bought_kw.sum(axis=0), strict=True)):
        if total_kw:
            half_up = (2 * abs(worth) + total_kw) // (2 * total_kw)
            index[period] = half_up if worth >= 0 else -half_up
    return index
