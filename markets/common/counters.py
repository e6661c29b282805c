"""Counts requests, in the cache that all web processes share. No request waits long for it."""

import logging
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import TypeVar

from django.conf import settings
from django.core.cache import DEFAULT_CACHE_ALIAS, BaseCache, caches
from redis import RedisError

logger = logging.getLogger(__name__)

# A cache with a short timeout, where the settings have one.
ALIAS = "counters"
# After a failure, this process leaves the cache alone for so long.
PAUSE_SECONDS = 10

_Answer = TypeVar("_Answer")
_paused_until = 0.0


def count(key: str, lifetime: timedelta, amount: int = 1) -> int | None:
    """The count with this amount, or None while the cache is out of reach."""

    def add(cache: BaseCache) -> int:
        if cache.add(key, amount, timeout=lifetime.total_seconds()):
            return amount
        try:
            return cache.incr(key, amount)
        except ValueError:
            # Its lifetime ended just now.
            return amount

    return _ask(add)


def counts(keys: Sequence[str]) -> list[int]:
    """All are 0 while the cache is out of reach."""
    found = _ask(lambda cache: cache.get_many(keys)) or {}
    return [found.get(key, 0) for key in keys]


def note(key: str, figure: int, lifetime: timedelta) -> None:
    """A figure that one process knows, for the others to report."""
    _ask(lambda cache: cache.set(key, figure, timeout=lifetime.total_seconds()))


def noted(key: str) -> int | None:
    return _ask(lambda cache: cache.get(key))


def _ask(question: Callable[[BaseCache], _Answer]) -> _Answer | None:
    global _paused_until
    if time.monotonic() < _paused_until:
        return None
    try:
        return question(caches[ALIAS if ALIAS in settings.CACHES else DEFAULT_CACHE_ALIAS])
    except RedisError:
        _paused_until = time.monotonic() + PAUSE_SECONDS
        logger.warning("Redis doesn't answer: no requests are counted for %s s", PAUSE_SECONDS)
        return None
