"""What the order log holds: all that was asked of the engine, in order."""

from typing import TypeAlias

import msgspec

from markets.common.shapes import Shape
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.orders import Reason, State, Terms


class Logged(msgspec.Struct, frozen=True, tag_field="kind", tag=str.lower, omit_defaults=True):
    pass


class Enter(Logged, frozen=True):
    orders: list[Terms]
    linked: bool = False


class Change(Logged, frozen=True):
    number: int
    left_kw: int
    price_micro_eur: int


class Hibernate(Logged, frozen=True):
    numbers: list[int]
    reason: Reason = Reason.NONE


class Wake(Logged, frozen=True):
    number: int


class End(Logged, frozen=True):
    numbers: list[int]
    state: State
    reason: Reason = Reason.NONE


class Capacity(Logged, frozen=True):
    # From a zone, to a zone, and the kW that are left in each quarter-hour.
    left: list[tuple[str, str, list[int]]]
    # How many flows the auctions had stored by then. One more makes it out of date.
    auction_flows: int


Command: TypeAlias = Enter | Change | Hibernate | Wake | End | Capacity
STORED_COMMAND: Shape[Command] = Shape(Command)


def execute(engine: Engine, command: Command) -> None:
    match command:
        case Enter(orders, linked=True):
            engine.enter_linked(orders)
        case Enter(orders):
            for terms in orders:
                engine.enter(terms)
        case Change(number, left_kw, price_micro_eur):
            engine.change(number, left_kw, price_micro_eur)
        case Hibernate(numbers, reason):
            for number in numbers:
                engine.hibernate(number, reason)
        case Wake(number):
            engine.wake(number)
        case End(numbers, state, reason):
            for number in numbers:
                engine.end(number, state, reason)
        case Capacity(left):
            engine.set_capacity({(source, sink): left_kw for source, sink, left_kw in left})
