"""Random days on a ring of zones with a chord, in which hours and quarter-hours share capacity."""

from collections import Counter
from datetime import UTC, datetime
from random import Random

import msgspec
import pytest

from markets.continuous.rules import commands
from markets.continuous.rules.engine import TooManyTrades
from markets.continuous.rules.market import Market
from markets.continuous.rules.orders import Execution, OrderSide, Product, State, Terms
from tests.markets.continuous.plain_reading import PlainMarket

LINKS = ("AB", "BC", "CD", "AD", "BD")
PRODUCTS = (Product(15, 1), Product(15, 2), Product(60, 1))
NOW = datetime(2026, 3, 9, 16, tzinfo=UTC)
SEEDS = range(40)


def random_capacity(random):
    ways = [way for a, b in LINKS for way in ((a, b), (b, a))]
    sizes = (-200, 0, 0, 0, 300, 700)
    return commands.Capacity([(*way, random.choices(sizes, k=2) * 2) for way in ways], 0)


def random_terms(random, number, execution=None):
    execution = execution or random.choices(list(Execution), (8, 1, 1))[0]
    zone = random.choice("ABCD")
    return Terms(
        number,
        zone,
        random.choice(list(OrderSide)),
        *random.choice(PRODUCTS),
        random.randint(1, 9) * 100,
        random.randint(-2, 4),
        execution,
        random.choice((None, None, 200)) if execution is Execution.NON else None,
        "ALFA",
        f"{zone}{random.randrange(5)}",
    )


def random_command(random, market):
    number, roll = market.order_count + 1, random.random()
    if not market.sequence or roll < 0.05:
        return random_capacity(random)
    if roll < 0.12:
        basket = [random_terms(random, number + each, Execution.FOK) for each in range(2)]
        return commands.Enter(basket, linked=True)
    if roll < 0.75 or not market.engine.orders:
        return commands.Enter([random_terms(random, number)])
    order = market.engine.orders[random.choice(sorted(market.engine.orders))]
    number, price = order.terms.number, random.choice((order.price_micro_eur, 1))
    asleep = order.state is State.HIBERNATED
    return random.choice(
        (
            commands.Change(number, random.randint(1, 9) * 100, price),
            commands.Wake(number) if asleep else commands.Hibernate([number]),
            commands.Wake(number) if asleep else commands.End([number], State.REVOKED),
        )
    )


def random_day(seed):
    random, market = Random(seed), Market()
    for _ in range(90):
        command = random_command(random, market)
        yield market, command, *market.apply(command, NOW, 0)


def read_plainly(plain, command):
    match command:
        case commands.Hibernate([number]):
            plain.hibernate(number)
        case commands.End([number], state):
            plain.end(number, state)
        case _:
            commands.execute(plain, command)


@pytest.mark.parametrize("seed", SEEDS)
def test_engine_agrees_with_a_plain_reading_and_leaves_no_reachable_book_crossed(seed):
    plain, trades = PlainMarket(), []
    for market, command, matches, _ in random_day(seed):
        read_plainly(plain, command)
        trades += [(m.buy.number, m.sell.number, m.quantity_kw, m.price_micro_eur) for m in matches]
        assert trades == plain.trades
        shown = {n: (o.left_kw, o.shown_kw) for n, o in market.engine.orders.items() if o.place}
        resting = [order for order in plain.orders if order.state == "open"]
        assert shown == {order.terms.number: (order.left, order.shown) for order in resting}
        for zone in "ABCD":
            bids, asks = (market.levels(PRODUCTS[seed % 3], zone, buy, 1) for buy in (True, False))
            assert not (bids and asks) or bids[0].price_micro_eur < asks[0].price_micro_eur
    assert trades


@pytest.mark.parametrize("seed", SEEDS)
def test_no_link_is_overloaded_and_each_zone_exports_what_it_sold(seed):
    for _, command, matches, _ in random_day(seed):
        if isinstance(command, commands.Capacity):
            left = {(a, b, q): kw for a, b, kws in command.left for q, kw in enumerate(kws)}
        for match in matches:
            surplus, flows = Counter({match.sell.zone: match.quantity_kw}), Counter()
            surplus[match.buy.zone] -= match.quantity_kw
            for ways, power_kw in match.legs:
                for source, sink in ways:
                    surplus.update({source: -power_kw, sink: power_kw})
                    flows.update({(source, sink): power_kw, (sink, source): -power_kw})
            assert not any(surplus.values())
            for way, flow_kw in flows.items():
                for quarter in match.buy.product.quarters:
                    left[*way, quarter] -= flow_kw
                    assert flow_kw <= 0 or left[*way, quarter] >= 0


@pytest.mark.parametrize("seed", SEEDS)
def test_what_was_entered_is_traded_or_left(seed):
    entered, traded = {}, Counter()
    for _, command, matches, orders in random_day(seed):
        if isinstance(command, commands.Enter):
            entered |= {terms.number: terms.quantity_kw for terms in command.orders}
        elif isinstance(command, commands.Change):
            entered[command.number] = traded[command.number] + command.left_kw
        for match in matches:
            traded.update(dict.fromkeys((match.buy.number, match.sell.number), match.quantity_kw))
        for order in orders:
            number = order.terms.number
            assert order.traded_kw == traded[number] == entered[number] - order.left_kw
            assert order.terms.execution != "FOK" or not (order.traded_kw and order.left_kw)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_replay_of_the_log_gives_the_same_trades(seed):
    replayed = Market()
    for _, command, matches, _ in random_day(seed):
        stored = msgspec.json.decode(msgspec.json.encode(command), type=commands.Command)
        assert replayed.apply(stored, NOW, 0)[0] == matches


@pytest.mark.parametrize("seed", SEEDS)
def test_a_command_with_too_many_trades_leaves_no_trace(seed):
    random, bounded, replayed, refusals = Random(seed), Market(), Market(), 0
    for _ in range(150):
        command = random_command(random, bounded)
        if isinstance(command, commands.Enter) and not command.linked:
            command.orders.append(random_terms(random, bounded.order_count + 2))
        most = 1000 if isinstance(command, commands.Capacity) else random.randrange(4)
        try:
            with bounded.engine.at_most(most):
                matches, orders = bounded.apply(command, NOW, 0)
        except TooManyTrades:
            refusals += 1
        else:
            expected_matches, expected_orders = replayed.apply(command, NOW, 0)
            assert len(matches) <= most
            assert (matches, states(orders)) == (expected_matches, states(expected_orders))
        assert bounded.sequence == replayed.sequence
        assert bounded.engine.network.left_kw == replayed.engine.network.left_kw
        assert states(bounded.engine.orders.values()) == states(replayed.engine.orders.values())
    assert refusals


def states(orders):
    return {
        o.terms.number: (o.state, o.reason, o.price_micro_eur, o.left_kw, o.shown_kw, o.traded_kw)
        for o in orders
    }
