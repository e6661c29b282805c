"""Small books, written by hand or drawn from a seed."""

import random
from dataclasses import dataclass

import numpy as np

from markets.auctions.rules.book import MICRO, WHOLE_RATIO, Book
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.verifier import verify
from markets.common.quantities import EMPTY


@dataclass(frozen=True)
class Offer:
    is_sale: bool
    # A block may give MW by period.
    mw: float | dict
    price: float
    zone: str = "NORD"
    minutes: int = 15
    period: int = 1
    min_ratio: float | None = None
    priority: int = EMPTY
    at: int = EMPTY
    withdrawal: bool = True

    @property
    def profile(self):
        return self.mw if isinstance(self.mw, dict) else {self.period: self.mw}


def sell(mw, price, zone="NORD", **facts):
    return Offer(True, mw, price, zone, **facts)


def buy(mw, price, zone="NORD", **facts):
    return Offer(False, mw, price, zone, **facts)


def market_of(offers, links=None, **facts):
    """Offers are numbered in their order. `links` gives MW by direction."""
    links = links or {}
    zones = tuple(dict.fromkeys([*(o.zone for o in offers), *(z for pair in links for z in pair)]))
    rows = [(n, o, period, mw) for n, o in enumerate(offers) for period, mw in o.profile.items()]
    periods = max((period * o.minutes // 15 for _, o, period, _ in rows), default=1)

    def column(value, dtype=np.int64):
        return np.array([value(o) for _, o, _, _ in rows], dtype)

    book = Book(
        zones,
        15,
        periods,
        offer=np.array([n for n, *_ in rows], np.int64),
        zone=column(lambda o: zones.index(o.zone)),
        is_sale=column(lambda o: o.is_sale, bool),
        minutes=column(lambda o: o.minutes),
        period=np.array([period for _, _, period, _ in rows], np.int64),
        quantity_kw=np.array([round(mw * 1000) for *_, mw in rows], np.int64),
        price_micro_eur=column(lambda o: round(o.price * MICRO)),
        min_ratio_ppm=column(
            lambda o: EMPTY if o.min_ratio is None else round(o.min_ratio * WHOLE_RATIO)
        ),
        priority=column(lambda o: o.priority),
        submitted_at=column(lambda o: o.at),
        withdrawal=column(lambda o: o.withdrawal, bool),
        **facts,
    )
    return book, {pair: np.full(periods, round(mw * 1000)) for pair, mw in links.items()}


def cleared(offers, links=None, **facts):
    book, limits = market_of(offers, links, **facts)
    clearing = clear(book, limits)
    assert verify(book, limits, clearing) == []
    return clearing


def accepted_mw(clearing):
    return (clearing.accepted_kw / 1000).tolist()


def prices_eur(clearing):
    return (clearing.price_micro_eur / MICRO).tolist()


def both_ways(mw, *pairs):
    return {direction: mw for pair in pairs for direction in (pair, pair[::-1])}


def random_market(seed, offers, blocks, hours=2, zones=("NORD", "CNOR", "CSUD", "SARD")):
    """Even seeds give round figures, and so many ties; odd ones give awkward kW and cents."""
    draw = random.Random(seed)

    def mw(most):
        return draw.randint(1, most * 1000) / 1000 if seed % 2 else 5 * draw.randint(1, most // 5)

    def price(is_sale):
        if draw.random() < 0.1:
            return -500 if is_sale else 4000
        shift = 0 if is_sale else 30
        return shift + (draw.randint(-1000, 9000) / 100 if seed % 2 else 10 * draw.randint(0, 9))

    made = []
    for number in range(offers + blocks):
        is_sale, minutes = draw.random() < 0.55, draw.choice([15, 15, 30, 60])
        periods = range(1, hours * 60 // minutes + 1)
        facts = {"priority": draw.choice([EMPTY, 1, 2]), "at": draw.randint(0, 3)}
        if number < offers:
            quantity, facts["period"] = mw(20), draw.choice(periods)
        else:
            chosen = draw.sample(periods, draw.randint(1, len(periods)))
            quantity = {period: mw(25) for period in chosen}
            facts["min_ratio"] = draw.choice([0, 0.3, 0.75, 1, 1])
        made.append(Offer(is_sale, quantity, price(is_sale), draw.choice(zones), minutes, **facts))
    pairs = [(a, b) for a in zones for b in zones if a != b]
    return made, {pair: mw(15) for pair in pairs if draw.random() < 0.7}
