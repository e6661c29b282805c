"""What a day's log has come to for each operator, so that a reader needn't count its rows."""

from collections import defaultdict
from dataclasses import dataclass, field

from markets.continuous.rules.orders import Match, Order, State


@dataclass(slots=True)
class Tally:
    # Of the last event that changed one of its orders, and of the last in which one traded.
    sequence: int = 0
    fill_sequence: int = 0
    order_count: int = 0
    fill_count: int = 0
    # The numbers of its open and hibernated orders.
    live: set[int] = field(default_factory=set)


class Tallies:
    def __init__(self) -> None:
        self._by_operator: dict[str, Tally] = defaultdict(Tally)

    def of(self, operator: str) -> Tally:
        return self._by_operator.get(operator) or Tally()

    def of_all(self) -> Tally:
        each = self._by_operator.values()
        return Tally(
            max((tally.sequence for tally in each), default=0),
            max((tally.fill_sequence for tally in each), default=0),
            sum(tally.order_count for tally in each),
            sum(tally.fill_count for tally in each),
        )

    def add(self, sequence: int, matches: list[Match], orders: list[Order]) -> None:
        for match in matches:
            for terms in (match.buy, match.sell):
                tally = self._by_operator[terms.operator]
                tally.fill_sequence, tally.fill_count = sequence, tally.fill_count + 1
        for order in orders:
            tally, number = self._by_operator[order.terms.operator], order.terms.number
            tally.sequence = sequence
            # An order that has ended never changes again, so one that wasn't live is new.
            tally.order_count += number not in tally.live
            if order.state in (State.OPEN, State.HIBERNATED):
                tally.live.add(number)
            else:
                tally.live.discard(number)
