"""When each product trades. GME's 2024 consultation, 2.2.3."""

from bisect import bisect_right
from collections.abc import Collection, Iterable
from copy import copy
from datetime import datetime
from enum import StrEnum

from markets.continuous.rules.orders import Product
from markets.timetable.rules.gates import Gate, GateKind

AUCTIONS = (GateKind.DAY_AHEAD, GateKind.INTRADAY)


class Phase(StrEnum):
    AHEAD = "ahead"
    OPEN = "open"
    PAUSED = "paused"
    CLOSED = "closed"


class Hours:
    """A flow day's timetable at one instant. `awaited` names the auctions yet to publish."""

    def __init__(
        self, gates: Iterable[Gate], lengths: Iterable[int], awaited: Collection[str], now: datetime
    ) -> None:
        self.now = now
        self.awaits_results = bool(awaited)
        # All that `at` makes of these hours share it. No product's phase differs between them.
        self.spell = object()
        gates = list(gates)
        self._turning_points = sorted({at for g in gates for at in (g.at, g.opens_at) if at})
        self.lengths = sorted(lengths)
        self._gates: dict[int, Gate] = {}
        # Each halt that has begun: when, in which quarter-hours, and whether it still lasts.
        self._halts: list[tuple[datetime, range, bool]] = []
        for gate in gates:
            if gate.kind == GateKind.CONTINUOUS:
                self._gates[gate.quarters.start] = gate
            elif gate.kind == GateKind.CONTINUOUS_CLOSE:
                self.ends_at = gate.at
                self._quarter_count = len(gate.quarters)
            elif gate.kind == GateKind.CONTINUOUS_PAUSE and gate.opens_at and gate.opens_at <= now:
                self._halts.append((gate.opens_at, gate.quarters, now < gate.at))
            elif gate.kind in AUCTIONS and gate.at <= now:
                self._halts.append((gate.at, gate.quarters, gate.name in awaited))
        self.opens_at = self._gates[1].opens_at or now

    def holds_at(self, instant: datetime) -> bool:
        """Whether no gate opens or closes between the two instants."""
        points = self._turning_points
        return bisect_right(points, instant) == bisect_right(points, self.now)

    @property
    def changes_at(self) -> datetime | None:
        """No phase changes before this instant, unless an auction publishes."""
        return next((point for point in self._turning_points if point > self.now), None)

    def at(self, instant: datetime) -> "Hours":
        """For an instant at which these hours hold."""
        same = copy(self)
        same.now, same.opens_at = instant, self._gates[1].opens_at or instant
        return same

    def products(self, minutes: int) -> list[Product]:
        return [Product(minutes, period + 1) for period in range(self.period_count(minutes))]

    def period_count(self, minutes: int) -> int:
        return self._quarter_count // len(Product(minutes, 1).quarters)

    def closes_at(self, product: Product) -> datetime:
        """An hour closes with its first quarter-hour."""
        return min(self._gates[product.quarters.start + 1].at, self.ends_at)

    def phase(self, product: Product) -> Phase:
        if self.closes_at(product) <= self.now:
            return Phase.CLOSED
        if self.now < self.opens_at:
            return Phase.AHEAD
        first = product.quarters.start + 1
        halted = any(lasts and first in quarters for _, quarters, lasts in self._halts)
        return Phase.PAUSED if halted else Phase.OPEN

    def halted_after(self, product: Product, instant: datetime) -> bool:
        """Whether a pause or an auction has come since then, even if it is over."""
        first = product.quarters.start + 1
        return any(instant < began and first in quarters for began, quarters, _ in self._halts)
