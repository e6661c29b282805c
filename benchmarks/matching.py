"""MI-XBID's engine alone, in CPU time, beside the `order-matching` package."""

import json
import time
from collections.abc import Iterator, Sequence
from random import Random

from benchmarks.measuring import Result
from benchmarks.peers import NOT_RUN, run_peer
from markets.common.vocabulary import GEOGRAPHIC_ZONES, LINKS, TradeSide
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.orders import LOT_KW, Terms

ORDERS, RESTING = 10_000, 100_000
ORDERS_A_SECOND = 50_000
EURO = 10**6
ONE_ZONE = ("NORD",)


def run() -> Iterator[Result]:
    flow = _orders(ORDERS, ONE_ZONE)
    rate = _rate(flow)
    yield _at_least("The matching engine, one zone", rate, ORDERS_A_SECOND)
    deep = _rate(flow, _orders(RESTING, ONE_ZONE, first=ORDERS, apart_eur=11))
    yield _at_least(f"The matching engine, {RESTING:,} orders resting", deep, round(rate / 2))
    yield _against_the_package(flow)
    across = _rate(_orders(ORDERS, list(GEOGRAPHIC_ZONES)))
    yield _at_least("The matching engine, seven congested zones", across, ORDERS_A_SECOND)


def _orders(count: int, zones: Sequence[str], first: int = 0, apart_eur: int = 0) -> list[Terms]:
    """Of one product, within 10 € of 100. Bids and asks that are set 11 € apart never cross."""
    random, orders = Random(first), []
    for number in range(first, first + count):
        side = random.choice([TradeSide.BUY, TradeSide.SELL])
        price_eur = random.randint(90, 110) + (apart_eur if side is TradeSide.SELL else -apart_eur)
        power_kw, zone = random.randint(1, 200) * LOT_KW, random.choice(zones)
        orders.append(Terms(number, zone, side, 15, 41, power_kw, price_eur * EURO))
    return orders


def _rate(orders: Sequence[Terms], resting: Sequence[Terms] = ()) -> float:
    return len(orders) / min(_match(orders, resting)[0] for _ in range(5))


def _match(orders: Sequence[Terms], resting: Sequence[Terms] = ()) -> tuple[float, int]:
    """The seconds that it takes, and the lots that trade."""
    engine, traded_kw = Engine(), 0
    engine.set_capacity({way: [200_000] * 96 for link in LINKS for way in (link, link[::-1])})
    for terms in resting:
        engine.enter(terms)
    engine.drain()
    began = time.process_time()
    for terms in orders:
        engine.enter(terms)
        for match in engine.drain()[0]:
            traded_kw += match.quantity_kw
    return time.process_time() - began, traded_kw // LOT_KW


def _at_least(work: str, rate: float, target: int) -> Result:
    return Result(work, f"{target:,} orders a second", f"{rate:,.0f}", rate >= target)


def _against_the_package(orders: Sequence[Terms]) -> Result:
    work, target = "The matching engine", "50 times as fast as `order-matching`"
    sent = [(each.side, each.quantity_kw // LOT_KW, each.price_micro_eur / EURO) for each in orders]
    printed = run_peer("order_matching_baseline.py", sent=json.dumps(sent))
    if printed is None:
        return Result(work, target, NOT_RUN, False)
    seconds, lots = printed.split()
    if int(lots) != _match(orders)[1]:
        raise SystemExit("The engine and `order-matching` trade different quantities.")
    ours, theirs = _rate(orders), len(orders) / float(seconds)
    measured = f"{ours / theirs:.0f} times: {ours:,.0f} orders a second against {theirs:,.0f}"
    return Result(work, target, measured, ours >= 50 * theirs)
