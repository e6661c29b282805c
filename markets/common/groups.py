"""Threads that want the same turn share it: whoever gets it serves all who wait by then.

A group grows by itself while the one before it is being served. On a quiet line nobody waits.
Where several have just been at work, the turn waits a moment for as many, since a turn costs more
than a few errands.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Condition, Lock
from time import monotonic
from typing import Generic, TypeVar

Errand = TypeVar("Errand")

# A turn waits for no more errands than these, and this long for each of them.
WORTH_A_TURN = 8
SECONDS_FOR_EACH = 0.002


def _closed() -> Lock:
    gate = Lock()
    gate.acquire()
    return gate


@dataclass
class _Place(Generic[Errand]):
    errand: Errand
    # Opens once the errand is served, or its thread has the turn.
    call: Lock = field(default_factory=_closed)
    has_turn: bool = False


class Line(Generic[Errand]):
    def __init__(self, serve: Callable[[Sequence[Errand]], None]) -> None:
        """`serve` leaves each errand's outcome in the errand."""
        self._serve = serve
        self._guard = Condition(Lock())
        # How many were at work as the last turn ended, and until when they are waited for.
        self._expected, self._expected_until = 0, 0.0
        self._waiting: list[_Place[Errand]] = []
        self._is_serving = False

    def join(self, errand: Errand) -> None:
        """Returns once a group with this errand is over, in whichever thread."""
        place = _Place(errand)
        with self._guard:
            self._waiting.append(place)
            is_first, self._is_serving = not self._is_serving, True
            if len(self._waiting) == self._expected:
                self._guard.notify()
        if not is_first:
            place.call.acquire()
        if is_first or place.has_turn:
            self._take_turn()

    def _take_turn(self) -> None:
        with self._guard:
            patience = self._expected_until - monotonic()
            self._guard.wait_for(lambda: len(self._waiting) >= self._expected, max(0, patience))
            group, self._waiting = self._waiting, []
        try:
            self._serve([place.errand for place in group])
        finally:
            with self._guard:
                self._expected = min(len(group) + len(self._waiting), WORTH_A_TURN)
                self._expected_until = monotonic() + self._expected * SECONDS_FOR_EACH
                if self._waiting:
                    self._waiting[0].has_turn = True
                    self._waiting[0].call.release()
                else:
                    self._is_serving = False
            # The first is this thread's own.
            for place in group[1:]:
                place.call.release()
