"""What a basket would trade at once, found by entering it and undoing that."""

from collections.abc import Iterable
from enum import StrEnum
from itertools import takewhile
from typing import NamedTuple

from msgspec.structs import replace

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.engine import Engine, TooManyTrades
from markets.continuous.rules.exposure import proceeds
from markets.continuous.rules.orders import MAX_PRICE_MICRO_EUR, Execution, Match, Reason, Terms


class Obstacle(StrEnum):
    """Why less can trade than is wanted."""

    NONE = ""
    NOT_TRADING = "not-trading"
    MARGIN = "margin"
    BOOK = "book"
    OWN_ORDER = "own-order"
    SIZE = "size"


class Step(NamedTuple):
    # An IOC order for all that trades, limited to the worst of its prices. None if nothing does.
    order: Terms | None
    # In the units of `exposure.proceeds`.
    proceeds: int
    obstacle: Obstacle


def walk(engine: Engine, wanted: Iterable[Terms], most_orders: int, most_trades: int) -> list[Step]:
    """Each in turn, at any price, on the books and links as those before it leave them.

    Entered in this order on the same books, the steps' orders make exactly these trades. Each stops
    before an order of its own operator, with which a trade would only move the position about.
    """
    steps = []
    with engine.rehearsal(most_trades):
        for terms in wanted:
            step = _step(engine, terms) if most_orders else Step(None, 0, Obstacle.SIZE)
            if step.order:
                engine.enter(step.order)
                most_orders -= 1
            steps.append(step)
    return steps


def _step(engine: Engine, terms: Terms) -> Step:
    if terms.product not in engine.books:
        return Step(None, 0, Obstacle.BOOK)
    is_buy = terms.side is TradeSide.BUY
    any_price = MAX_PRICE_MICRO_EUR if is_buy else -MAX_PRICE_MICRO_EUR
    terms = replace(terms, price_micro_eur=any_price, execution=Execution.IOC)
    matches, obstacle = _tried(engine, terms)
    with_others = list(takewhile(lambda m: m.buy.operator != m.sell.operator, matches))
    if len(with_others) < len(matches):
        # Cut short, it frees other links than it did in the trial, so it is tried again.
        power_kw = sum(match.quantity_kw for match in with_others)
        matches, obstacle = [], Obstacle.OWN_ORDER
        if power_kw:
            matches, trouble = _tried(engine, replace(terms, quantity_kw=power_kw))
            obstacle = trouble or obstacle
    if not matches:
        return Step(None, 0, obstacle)
    order = replace(
        terms,
        quantity_kw=sum(match.quantity_kw for match in matches),
        price_micro_eur=(max if is_buy else min)(match.price_micro_eur for match in matches),
    )
    value = sum(proceeds(terms, match.quantity_kw, match.price_micro_eur) for match in matches)
    return Step(order, value, obstacle)


def _tried(engine: Engine, terms: Terms) -> tuple[list[Match], Obstacle]:
    first = len(engine.matches)
    try:
        with engine.rehearsal():
            engine.enter(terms)
            order = engine.changed[terms.number]
            matches = [m for m in engine.matches[first:] if m.buy is terms or m.sell is terms]
            if order.reason is Reason.OWN_ORDER:
                return matches, Obstacle.OWN_ORDER
            return matches, Obstacle.BOOK if order.left_kw else Obstacle.NONE
    except TooManyTrades:
        return [], Obstacle.SIZE
