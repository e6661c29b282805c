"""Spares a second reading of what can't change while its caller keeps it."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from markets.continuous.rules.market import Market

Answer = TypeVar("Answer")


class Remembered:
    """Empty answers are not kept."""

    def __init__(self, latest_entry: object = None) -> None:
        self.latest_entry = latest_entry
        self._answers: dict[Hashable, Any] = {}

    def __call__(self, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        key = read, *arguments
        self._answers[key] = self._answers.get(key) or read(*arguments)
        return self._answers[key]


def remembered_for(market: Market) -> Remembered:
    """For programs written against 0.1.0. `known.known_beside` keeps answers from turn to turn."""
    return Remembered()
