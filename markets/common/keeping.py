"""Spares a request that only reads from reading the same twice, or what hasn't changed.

All of it is off for writes, for runs and inside any transaction, which therefore read afresh.
What it gives is shared, so nobody may change it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Lock
from typing import Any, NamedTuple, ParamSpec, TypeVar

from cachetools import LRUCache
from django.db import connection

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# In each web process. What was used least lately gives way.
KEPT_BYTES = 64_000_000
# An entry's key and version.
_OVERHEAD_BYTES = 1_000


class _Reading:
    def __init__(self) -> None:
        self.values: dict[Hashable, Any] = {}
        self.depth = len(connection.atomic_blocks)
        # A task that the request starts inherits its context, and may outlive it.
        self.is_over = False

    @property
    def is_on(self) -> bool:
        return not self.is_over and len(connection.atomic_blocks) == self.depth

    def watch(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        """Once the request has written, or has waited for a lock, it reads everything again."""
        if not (self.is_on and sql.startswith("SELECT")):
            self.values.clear()
        return execute(sql, *rest)


class _Kept(NamedTuple):
    version: object
    value: Any
    size_bytes: int


_reading: ContextVar[_Reading | None] = ContextVar("reading", default=None)
_shelf: LRUCache[object, _Kept] = LRUCache(KEPT_BYTES, lambda entry: entry.size_bytes)
_shelf_lock = Lock()


@contextmanager
def reading() -> Iterator[None]:
    """Around one request. Nothing in it may wait for the clock, which it reads only once."""
    state = _Reading()
    token = _reading.set(state)
    try:
        with connection.execute_wrapper(state.watch):
            yield
    finally:
        state.is_over = True
        _reading.reset(token)


def read_afresh() -> None:
    """What the request reads from here on is no older than this moment."""
    if state := _reading.get():
        state.values.clear()


def forget_all() -> None:
    with _shelf_lock:
        _shelf.clear()


def once_per_request(read: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    @wraps(read)
    def once(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        state = _reading.get()
        if not (state and state.is_on):
            return read(*args, **kwargs)
        key = read, args, *kwargs.items()
        if key not in state.values:
            state.values[key] = read(*args, **kwargs)
        return state.values[key]

    return once


def keep(
    key: object,
    version: Callable[[], object],
    make: Callable[[], Value],
    size_bytes: Callable[[Value], int],
) -> Value:
    """What `make` gave this process for the key, if the version is still the same.

    The key holds all that tells one reader from another, and the version all that can change.
    """
    state = _reading.get()
    if not (state and state.is_on):
        return make()
    # Before the inputs, so that a change between the two can only cost a second reading.
    current = version()
    with _shelf_lock:
        entry = _shelf.get(key)
    if entry is None or entry.version != current:
        value = make()
        entry = _Kept(current, value, size_bytes(value) + _OVERHEAD_BYTES)
        # One whole market would push out all the desks.
        if entry.size_bytes <= _shelf.maxsize / 2:
            with _shelf_lock:
                _shelf[key] = entry
    return entry.value


def kept(
    version: Callable[[], object], size_bytes: Callable[[Any], int]
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """`keep`, for a function whose arguments are the key."""

    def decorate(read: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        @wraps(read)
        def by_version(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
            key = read, args, *kwargs.items()
            return keep(key, version, lambda: read(*args, **kwargs), size_bytes)

        return once_per_request(by_version)

    return decorate
