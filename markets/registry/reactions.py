"""Tells the markets of a change in the registry. `config/reactions.py` lists who listens."""

from collections.abc import Callable, Collection
from datetime import date, datetime
from inspect import signature
from typing import Protocol, TypeAlias

from markets.common.wiring import wiring

Concerned: TypeAlias = Collection[str] | None


class TitleReaction(Protocol):
    def __call__(self, from_day: date, at: datetime, /, operators: Concerned = None) -> None:
        """From this flow day on, some units or portfolios may be in other hands.

        Only `operators` can have lost any, and only they are locked. `None` stands for all.
        """


# The suspended operator's code, and the instant.
SuspensionReaction: TypeAlias = Callable[[str, datetime], None]
# The flow day whose link limits have changed, and the instant.
LimitsReaction: TypeAlias = Callable[[date, datetime], None]


def limits_changed(day: date, at: datetime) -> None:
    for react in wiring().on_change_of_limits:
        react(day, at)


def titles_changed(from_day: date, at: datetime, operators: Concerned = None) -> None:
    for react in wiring().on_change_of_title:
        # A site's own reaction may take only the day and the instant.
        if "operators" in signature(react).parameters:
            react(from_day, at, operators=operators)
        else:
            react(from_day, at)


def operator_suspended(code: str, at: datetime) -> None:
    for react in wiring().on_suspension:
        react(code, at)


def last_traded_days(portfolios: Collection[str] | None, since: date) -> dict[str, date]:
    """For each of these portfolios, or all, that has trades on or after this day, the last."""
    return wiring().last_traded_days(portfolios, since)
