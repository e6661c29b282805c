"""Small seeded books of valid offers, with quantities, prices, ratios and limits at their ends."""

import random

import numpy as np

from markets.auctions.rules.book import MICRO, WHOLE_RATIO, Book, Limits, PriceLimits
from markets.common.quantities import EMPTY, MAX_KW, MICRO_PER_CENT
from markets.timetable.rules.parameters import Ties

ZONES = ("NORD", "CNOR", "CSUD", "SARD")
QUANTITIES_KW = (0, 1, 1, 2, 3, 7, 999, 1000, 100_000, 9_999_999, MAX_KW - 1, MAX_KW)
RATIOS_PPM = (0, 1, 1, 2, 1000, 333_333, 500_000, WHOLE_RATIO - 1, WHOLE_RATIO, WHOLE_RATIO)
# The floor and the cap in €/MWh: MGP's under two rulebooks, and MI-A's.
PRICE_RANGES = ((-500, 4000), (-600, 4000), (-9999, 9999))


def extreme_market(seed: int) -> tuple[Book, Limits]:
    """Up to 4 zones, 24 simple offers and 6 blocks, in one or two hours. Odd seeds are pro-rata."""
    draw = random.Random(seed)
    zones, hours = ZONES[: draw.randint(1, len(ZONES))], draw.choice((1, 1, 2))
    floor, cap = (eur * 100 for eur in draw.choice(PRICE_RANGES))
    cents = (floor, floor, floor + 1, -1, 0, 1, 8996, cap - 1, cap, cap)
    # A third of the books have no offer above 100 MW, so that single kW decide more of them.
    most_kw = draw.choice((100_000, MAX_KW, MAX_KW))
    sizes_kw = [kw for kw in QUANTITIES_KW if kw <= most_kw]

    def power_kw() -> int:
        return draw.choice(sizes_kw) if draw.random() < 0.8 else int(most_kw ** draw.random())

    simple, blocks = draw.randint(1, draw.choice((4, 10, 24))), draw.randint(0, 6)
    rows = []
    for offer in range(simple + blocks):
        minutes, is_block = draw.choice((15, 15, 30, 60)), offer >= simple
        periods = range(1, hours * 60 // minutes + 1)
        price = draw.choice(cents) if draw.random() < 0.8 else draw.randint(floor, cap)
        terms = {
            "offer": offer,
            "zone": draw.randrange(len(zones)),
            "is_sale": draw.random() < 0.5,
            "minutes": minutes,
            "price_micro_eur": price * MICRO_PER_CENT,
            "min_ratio_ppm": draw.choice(RATIOS_PPM) if is_block else EMPTY,
            "priority": draw.choice((EMPTY, EMPTY, 1)),
            "submitted_at": draw.choice((EMPTY, 0, 1)),
            "withdrawal": True,
        }
        for period in draw.sample(periods, draw.randint(1, len(periods)) if is_block else 1):
            rows.append(terms | {"period": period, "quantity_kw": power_kw()})

    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    prices = PriceLimits(floor * MICRO // 100, cap * MICRO // 100)
    ties: Ties = "pro-rata" if seed % 2 else "in-turn"
    book = Book(zones, 15, 4 * hours, price_limits=prices, ties=ties, **columns)
    ways = [(a, b) for a in zones for b in zones if a != b and draw.random() < 0.7]
    return book, {way: np.array([power_kw() for _ in range(book.periods)]) for way in ways}
