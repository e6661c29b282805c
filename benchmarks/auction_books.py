"""Invented auction books on Italy's seven zones and 96 quarter-hours."""

from pathlib import Path

import numpy as np
import polars as pl

from markets.auctions.rules.book import MICRO, WHOLE_RATIO, Book, Limits
from markets.common.quantities import EMPTY, empty_series
from markets.common.vocabulary import GEOGRAPHIC_ZONES

ZONES = tuple(GEOGRAPHIC_ZONES)
PERIODS = 96
# Shares in the order of the zones: the south exports, and the links sometimes fill.
SUPPLY = (0.46, 0.07, 0.14, 0.15, 0.07, 0.06, 0.05)
DEMAND = (0.55, 0.09, 0.17, 0.07, 0.02, 0.07, 0.03)
LINKS_MW = {
    ("NORD", "CNOR"): 3100,
    ("CNOR", "CSUD"): 2800,
    ("CSUD", "SUD"): 4600,
    ("SUD", "CALA"): 2300,
    ("CALA", "SICI"): 1200,
    ("CSUD", "SARD"): 700,
    ("CNOR", "SARD"): 300,
}
OFFERED_KW = 100_000_000


def invent_limits() -> Limits:
    return {
        direction: np.full(PERIODS, mw * 1000)
        for link, mw in LINKS_MW.items()
        for direction in (link, link[::-1])
    }


def invent_book(offers: int, blocks: int = 0, lengths: tuple[int, ...] = (15,)) -> Book:
    """Prices are drawn to the cent, so few offers share one. Blocks ask about the going price."""
    draw = np.random.default_rng(offers + blocks)
    count = offers + blocks
    is_block = np.arange(count) >= offers
    is_sale = draw.random(count) < np.where(is_block, 0.85, 0.6)
    zone = np.where(is_sale, *(draw.choice(len(ZONES), count, p=p) for p in (SUPPLY, DEMAND)))
    minutes = draw.choice(lengths, count)
    periods = PERIODS * 15 // minutes
    rows = np.where(is_block, draw.integers(2, 13, count) * 60 // minutes, 1)
    first = draw.integers(1, periods - rows + 2)

    mean_kw = OFFERED_KW * PERIODS / offers / (np.mean(lengths) / 15)
    load = np.where(is_sale, 1, 1 - 0.25 * np.cos(2 * np.pi * first / periods))
    simple_kw = 1 + draw.exponential(mean_kw, count) * load
    quantity_kw = np.where(is_block, draw.uniform(20_000, 200_000, count), simple_kw)
    price = np.where(is_sale, draw.uniform(-10, 230, count), draw.uniform(20, 300, count))
    price[~is_sale & (draw.random(count) < 0.3)] = 4000
    price[is_block] = draw.normal(105, 5, blocks)
    min_ratio = np.where(is_block, draw.choice([WHOLE_RATIO // 2, WHOLE_RATIO], count), EMPTY)

    offer = np.repeat(np.arange(count), rows)
    place = np.arange(len(offer)) - (np.cumsum(rows) - rows)[offer]
    profile = np.where(is_block[offer], draw.uniform(0.7, 1, len(offer)), 1)
    return Book(
        ZONES,
        15,
        PERIODS,
        offer=offer,
        zone=zone[offer],
        is_sale=is_sale[offer],
        minutes=minutes[offer],
        period=first[offer] + place,
        quantity_kw=(quantity_kw[offer] * profile).astype(np.int64),
        price_micro_eur=np.rint(price * 100).astype(np.int64)[offer] * (MICRO // 100),
        min_ratio_ppm=min_ratio[offer],
        priority=draw.integers(1, 8, count)[offer],
        submitted_at=empty_series(len(offer)),
        withdrawal=~is_sale[offer],
    )


def write_tables(book: Book, offers: Path, limits: Path) -> None:
    pl.DataFrame(
        {
            "offer": [f"O{number:06}" for number in book.offer],
            "zone": pl.Series(ZONES).gather(book.zone),
            "side": np.where(book.is_sale, "sell", "buy"),
            "minutes": book.minutes,
            "period": book.period,
            "quantity_mw": book.quantity_kw / 1000,
            "price": book.price_micro_eur / MICRO,
            "min_ratio": pl.Series(book.min_ratio_ppm).replace(EMPTY, None) / WHOLE_RATIO,
            "priority": book.priority,
        }
    ).write_csv(offers)
    rows = [(*link, None, kw[0] / 1000) for link, kw in invent_limits().items()]
    header = ["from_zone", "to_zone", "period", "limit_mw"]
    pl.DataFrame(rows, header, orient="row").write_csv(limits)
