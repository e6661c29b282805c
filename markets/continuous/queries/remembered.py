"""Spares each order the reads whose answers seldom change."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from django.db.models import QuerySet

from markets.common.models import JournalEntry
from markets.common.probes import probe
from markets.continuous.rules.market import Market

Answer = TypeVar("Answer")


class Remembered:
    """Answers that hold until the journal has a new entry. Empty ones are not kept.

    It is only for what is journalled, and written either alone or under the flow day's lock. Any
    other change might commit after an entry that is later than its own, and go unnoticed: a read
    of such data takes a version among its arguments.
    """

    def __init__(self, latest_entry: object = None) -> None:
        self.latest_entry = latest_entry
        self._answers: dict[Hashable, Any] = {}

    def __call__(self, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        key = read, *arguments
        self._answers[key] = self._answers.get(key) or read(*arguments)
        return self._answers[key]


_by_market: WeakKeyDictionary[Market, Remembered] = WeakKeyDictionary()


def remembered_for(market: Market) -> Remembered:
    """Call it under the flow day's lock."""
    latest_entry = _latest_entry()
    if market not in _by_market or _by_market[market].latest_entry != latest_entry:
        _by_market[market] = Remembered(latest_entry)
    return _by_market[market]


@probe
def _latest_entry() -> list[QuerySet]:
    """With its instant, since SQLite gives the id of an entry that was rolled back to the next."""
    return [JournalEntry.objects.order_by("-pk").values(field)[:1] for field in ("pk", "at")]
