"""Keeps each flow day's market in this process's memory, in step with the log."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from math import inf
from threading import RLock
from time import monotonic

from django.db.models import QuerySet

from markets.common.prepared import prepared
from markets.continuous.models import Event
from markets.continuous.rules.commands import STORED_COMMAND
from markets.continuous.rules.market import Market

# Two days trade at once, and someone may look at others.
DAYS_KEPT = 4
# More are kept while they are in use: streams on five days would replay five logs every second.
IN_USE_SECONDS = 10
FRESH_SECONDS = 1


class Memory:
    """A market that is taken and not put back is rebuilt from the log."""

    def __init__(self) -> None:
        self._markets: dict[date, Market] = {}
        self._taken_at: dict[date, float] = {}
        self._replaying = RLock()

    def take(self, day: date) -> Market:
        """With the log's tail applied. If its last event was rolled back, it starts anew."""
        with self._replaying:
            market = self._markets.pop(day, None) or Market()
            tail = iter(_events_from(day, market.sequence))
            if market.sequence and next(tail, (None,))[0] != market.mark:
                return self.take(day)
            for mark, at, command in tail:
                market.apply(STORED_COMMAND.from_json(command), at, mark)
            if market.sequence:
                self._taken_at[day] = monotonic()
            return market

    def catch_up(self, day: date) -> None:
        """Applies the tail, unless that was done just now. It needs no lock on the day."""
        with self._replaying:
            if monotonic() - self._taken_at.get(day, -inf) > FRESH_SECONDS:
                self.put_back(day, self.take(day))

    def put_back(self, day: date, market: Market) -> None:
        if market.sequence:
            self._markets[day] = market
        for older in list(self._markets)[:-DAYS_KEPT]:
            if monotonic() - self._taken_at.get(older, -inf) > IN_USE_SECONDS:
                self._markets.pop(older, None)
                self._taken_at.pop(older, None)


@prepared
def _events_from(day: date, sequence: int) -> QuerySet:
    events = Event.objects.filter(day=day, sequence__gte=sequence).order_by("sequence")
    return events.values_list("mark", "at", "command")


# Readers have their own, so they neither wait for a writer nor see what it has yet to commit.
_for_readers = Memory()
_one_reader = RLock()


@contextmanager
def live_market(day: date) -> Iterator[Market]:
    with _one_reader:
        market = _for_readers.take(day)
        try:
            yield market
        finally:
            _for_readers.put_back(day, market)
