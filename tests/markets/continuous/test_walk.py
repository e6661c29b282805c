"""A walk foretells the trades exactly, and leaves no trace."""

from random import Random

import pytest

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.exposure import proceeds
from markets.continuous.rules.orders import Terms
from markets.continuous.rules.walk import Obstacle, walk

ZONES = "ABC"


def some_order(random, number, operator):
    zone = random.choice(ZONES)
    return Terms(
        number,
        zone,
        random.choice(list(TradeSide)),
        *random.choice([(15, 1), (15, 2), (60, 1)]),
        quantity_kw=random.randint(1, 60) * 100,
        price_micro_eur=random.randint(-3, 9) * 10**6,
        peak_kw=random.choice([None, 300]) if number < 100 else None,
        operator=operator,
        portfolio=f"{operator}{zone}",
    )


def some_market(seed):
    random, engine = Random(seed), Engine()
    ways = [(a, b) for a in ZONES for b in ZONES if a != b]
    engine.set_capacity({way: [random.randrange(2000) for _ in range(4)] for way in ways})
    for number in range(1, 60):
        engine.enter(some_order(random, number, random.choice("xxxyyyo")))
    engine.drain()
    return engine, [some_order(random, number, "o") for number in range(100, 108)]


def trades_of(engine, steps):
    for step in steps:
        if step.order:
            engine.enter(step.order)
    return engine.drain()[0]


@pytest.mark.parametrize("most_trades", [2000, 12])
def test_the_orders_of_a_walk_trade_what_it_found(most_trades):
    obstacles = set()
    for seed in range(150):
        (engine, wanted), (untouched, _) = some_market(seed), some_market(seed)
        steps = walk(engine, wanted, 6, most_trades)
        assert engine.drain() == ([], [])
        assert engine.network.left_kw == untouched.network.left_kw
        with untouched.at_most(most_trades):
            matches = trades_of(untouched, steps)
        assert trades_of(engine, steps) == matches
        assert sum(step.order is not None for step in steps) <= 6
        for terms, step in zip(wanted, steps, strict=True):
            own = [m for m in matches if terms.number in (m.buy.number, m.sell.number)]
            traded_kw = sum(match.quantity_kw for match in own)
            assert traded_kw == (step.order.quantity_kw if step.order else 0)
            assert step.proceeds == sum(
                proceeds(terms, m.quantity_kw, m.price_micro_eur) for m in own
            )
            assert all(match.buy.operator != match.sell.operator for match in own)
            assert bool(step.obstacle) == (traded_kw < terms.quantity_kw)
            obstacles.add(step.obstacle)
    assert obstacles == {Obstacle.NONE, Obstacle.BOOK, Obstacle.OWN_ORDER, Obstacle.SIZE}
