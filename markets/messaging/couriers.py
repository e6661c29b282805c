"""Carries webhooks and e-mails in threads, so that a server that hangs keeps only its own waiting.

Only the wait for the other server leaves the caller's thread. Claims and outcomes are stored by
the caller, so the threads need no database connection.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeAlias

logger = logging.getLogger(__name__)

# While some wait for an answer, this often it looks for what has become due.
LOOK_EVERY_SECONDS = 0.5


class Errand(NamedTuple):
    attempt: Callable[[], Any]
    # Stores what the attempt returned, and says whether the message arrived.
    record: Callable[[Any], bool]


# Takes a lane's next message for this process. It gives None if another process was quicker.
Claim: TypeAlias = Callable[[], Errand | None]


class Couriers:
    """A lane is one recipient. It has one errand under way at most, and lanes take turns."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._under_way: set[Hashable] = set()
        self._last_turns: dict[Hashable, float] = {}
        self._returned: SimpleQueue[tuple[Hashable, Callable[[], bool]]] = SimpleQueue()

    def deliver(
        self, due: Callable[[], Mapping[Hashable, Claim]], patience_seconds: float | None = None
    ) -> int:
        """Sends until nothing is due, and counts what arrived.

        With a patience it returns after that long. What is then still under way goes on, and a
        later call stores its outcome. If the process ends first, the claim runs out.
        """
        ends = time.monotonic() + (float("inf") if patience_seconds is None else patience_seconds)
        begun_here: set[Hashable] = set()
        arrived = self._record_returned(wait_seconds=0)
        while True:
            begun_here |= self._begin(due())
            begun_here &= self._under_way
            left_seconds = ends - time.monotonic()
            if not begun_here or left_seconds <= 0:
                return arrived
            arrived += self._record_returned(min(left_seconds, LOOK_EVERY_SECONDS))

    def _begin(self, claims: Mapping[Hashable, Claim]) -> set[Hashable]:
        self._last_turns = {lane: at for lane, at in self._last_turns.items() if lane in claims}
        idle = [lane for lane in claims if lane not in self._under_way]
        idle.sort(key=lambda lane: self._last_turns.get(lane, 0))
        begun = set()
        for lane in idle:
            if len(self._under_way) >= self._at_once:
                break
            if errand := claims[lane]():
                threading.Thread(target=self._carry, args=(lane, errand), daemon=True).start()
                self._under_way.add(lane)
                self._last_turns[lane] = time.monotonic()
                begun.add(lane)
        return begun

    def _carry(self, lane: Hashable, errand: Errand) -> None:
        try:
            outcome = errand.attempt()
        except Exception:
            # Its claim runs out, and it is then due again.
            logger.exception("A message for %s could not be sent", lane)
            self._returned.put((lane, lambda: False))
        else:
            self._returned.put((lane, lambda: errand.record(outcome)))

    def _record_returned(self, wait_seconds: float) -> int:
        arrived = 0
        while True:
            try:
                lane, record = self._returned.get(timeout=wait_seconds)
            except Empty:
                return arrived
            self._under_way.discard(lane)
            arrived += record()
            wait_seconds = 0
