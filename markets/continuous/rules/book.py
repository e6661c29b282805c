"""One product's orders, in the order of their priority: best price first, then earliest."""

from collections.abc import Container, Iterator
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from markets.continuous.rules.network import Network
from markets.continuous.rules.orders import Leg, Order, Product

# The price, negated for a bid; the place; the order. It is stale once the order has another place.
Entry: TypeAlias = tuple[int, int, Order]


class Level(NamedTuple):
    price_micro_eur: int
    quantity_kw: int


class Book:
    def __init__(self, product: Product) -> None:
        self.product = product
        self.quarters = product.quarters
        # Those that are open or hibernated, by number.
        self.orders: dict[int, Order] = {}
        # A heap per zone: first the asks', then the bids'.
        self._queues: tuple[dict[str, list[Entry]], ...] = ({}, {})

    def queue(self, order: Order) -> None:
        rank = -order.price_micro_eur if order.is_buy else order.price_micro_eur
        heap = self._queues[order.is_buy].setdefault(order.terms.zone, [])
        heappush(heap, (rank, order.place, order))

    def best(self, is_buy: bool, zones: Container[str]) -> Order | None:
        best = None
        for zone, heap in self._queues[is_buy].items():
            while heap and zone in zones:
                first = heap[0]
                if first[1] == first[2].place:
                    if best is None or first < best:
                        best = first
                    break
                heappop(heap)
        return best[2] if best else None

    def counterpart(self, order: Order, network: Network) -> Order | None:
        """The best order on the other side that is in reach, if their prices cross."""
        reach = network.paths(order.terms.zone, self.quarters, order.is_buy)
        other = self.best(not order.is_buy, reach)
        if other is None:
            return None
        bid, ask = (order, other) if order.is_buy else (other, order)
        return other if bid.price_micro_eur >= ask.price_micro_eur else None

    def crossing(self, network: Network) -> tuple[Order, Order] | None:
        """The best bid that can reach an ask at its price, and the best such ask."""
        bids = filter(None, (self.best(True, [zone]) for zone in self._queues[True]))
        for bid in sorted(bids, key=lambda bid: (-bid.price_micro_eur, bid.place)):
            if ask := self.counterpart(bid, network):
                return bid, ask
        return None

    def levels(self, is_buy: bool, zone: str, network: Network, depth: int) -> list[Level]:
        """What an order from this zone would find. Better orders use the capacity first."""
        queue = list(self._in_priority(is_buy))
        levels, zones = _best_of(queue, depth)
        total_kw = sum(level.quantity_kw for level in levels)
        if network.has_room(zone, zones, self.quarters, not is_buy, total_kw):
            return levels
        found: dict[int, int] = {}
        used: list[Leg] = []
        for order in queue:
            if len(found) == depth and order.price_micro_eur not in found:
                break
            power_kw = order.shown_kw
            if order.terms.zone != zone:
                ends = (zone, order.terms.zone) if is_buy else (order.terms.zone, zone)
                legs = network.send(*ends, self.quarters, power_kw)
                power_kw = sum(leg.power_kw for leg in legs)
                used += legs
            if power_kw:
                found[order.price_micro_eur] = found.get(order.price_micro_eur, 0) + power_kw
        network.take_back(used, self.quarters)
        return [Level(*level) for level in found.items()]

    def _in_priority(self, is_buy: bool) -> Iterator[Order]:
        sign = -1 if is_buy else 1
        queued = (o for o in self.orders.values() if o.place and o.is_buy == is_buy)
        return iter(sorted(queued, key=lambda order: (sign * order.price_micro_eur, order.place)))


def _best_of(queue: list[Order], depth: int) -> tuple[list[Level], set[str]]:
    """The levels as if no link had a limit, and the zones of their orders."""
    found: dict[int, int] = {}
    zones = set()
    for order in queue:
        if len(found) == depth and order.price_micro_eur not in found:
            break
        found[order.price_micro_eur] = found.get(order.price_micro_eur, 0) + order.shown_kw
        zones.add(order.terms.zone)
    return [Level(*level) for level in found.items()], zones
