"""The capacity left between the zones, and the paths that a trade takes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from markets.continuous.rules.orders import LOT_KW, Leg, Way

SEARCHES_KEPT = 10_000

# For each zone in reach, the ways of the shortest path that joins it to the origin.
Paths: TypeAlias = dict[str, tuple[Way, ...]]


class Network:
    def __init__(self, capacity_kw: Mapping[Way, Sequence[int]]) -> None:
        """By quarter-hours. What is less than a lot can't be traded."""
        self.left_kw = {way: [kw - kw % LOT_KW for kw in each] for way, each in capacity_kw.items()}
        for (source, sink), each in capacity_kw.items():
            self.left_kw.setdefault((sink, source), [0] * len(each))
        self._neighbours: dict[str, list[str]] = defaultdict(list)
        self._bit: dict[Way, int] = {}
        # By quarter-hours, the bits of the ways that have room.
        self._open: dict[int, int] = defaultdict(int)
        for place, way in enumerate(sorted(self.left_kw)):
            self._neighbours[way[0]].append(way[1])
            self._bit[way] = 1 << place
            for quarter, left_kw in enumerate(self.left_kw[way]):
                self._open[quarter] |= (left_kw > 0) << place
        # Links fill and come free all day, but the same few sets of open ways keep coming back.
        self._paths: dict[tuple[str, int, bool], Paths] = {}
        # The quarter-hours in which a full way has come free, until someone clears them.
        self.freed: set[int] = set()

    def paths(self, origin: str, quarters: range, inbound: bool) -> Paths:
        """To each zone that `origin` can send to; if `inbound`, from each that can send to it."""
        open_ways = -1
        for quarter in quarters:
            open_ways &= self._open[quarter]
        key = origin, open_ways, inbound
        if (paths := self._paths.get(key)) is None:
            if len(self._paths) == SEARCHES_KEPT:
                self._paths.clear()
            paths = self._paths[key] = self._search(*key)
        return paths

    def has_room(
        self, origin: str, zones: set[str], quarters: range, inbound: bool, power_kw: int
    ) -> bool:
        """Whether this much fits on the shortest path to each zone, or if `inbound` from each."""
        paths = self.paths(origin, quarters, inbound)
        if not zones <= paths.keys():
            return False
        ways = {way for zone in zones for way in paths[zone]}
        return all(self._room_kw(way, quarters) >= power_kw for way in ways)

    def send(self, source: str, sink: str, quarters: range, power_kw: int) -> tuple[Leg, ...]:
        """As much of the power as fits, on the shortest paths first."""
        legs = []
        while power_kw and (ways := self.paths(source, quarters, False).get(sink)):
            leg = Leg(ways, min(power_kw, *[self._room_kw(way, quarters) for way in ways]))
            self._shift(ways, quarters, leg.power_kw)
            legs.append(leg)
            power_kw -= leg.power_kw
        return tuple(legs)

    def take_back(self, legs: Iterable[Leg], quarters: range) -> None:
        for ways, power_kw in legs:
            self._shift(ways, quarters, -power_kw)

    def _room_kw(self, way: Way, quarters: range) -> int:
        left_kw = self.left_kw[way]
        if len(quarters) == 1:
            return left_kw[quarters.start]
        return min(left_kw[quarters.start : quarters.stop])

    def _search(self, origin: str, open_ways: int, inbound: bool) -> Paths:
        """Breadth first. Of two paths of one length, the first in the alphabet wins."""
        paths: Paths = {origin: ()}
        frontier = [origin]
        for zone in frontier:
            for other in self._neighbours.get(zone, ()):
                if other in paths:
                    continue
                way = (other, zone) if inbound else (zone, other)
                if open_ways & self._bit[way]:
                    paths[other] = (*paths[zone], way)
                    frontier.append(other)
        return paths

    def _shift(self, ways: Iterable[Way], quarters: range, power_kw: int) -> None:
        """A flow uses capacity one way, and frees as much the other."""
        for source, sink in ways:
            for way, change_kw in (((source, sink), -power_kw), ((sink, source), power_kw)):
                left_kw = self.left_kw[way]
                for quarter in quarters:
                    was_free = left_kw[quarter] > 0
                    left_kw[quarter] += change_kw
                    if was_free != (left_kw[quarter] > 0):
                        self._open[quarter] ^= self._bit[way]
                        if not was_free:
                            self.freed.add(quarter)
