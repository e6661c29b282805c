"""The header's links. `config/navigation.py` lists them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from django.urls import get_script_prefix, reverse

from markets.common.actors import Actor


def everyone(actor: Actor) -> bool:
    return True


@dataclass(frozen=True)
class Entry:
    label: Any
    url_name: str
    shown_to: Callable[[Actor], bool] = everyone
    # For a day's page, its day counted from today. Coming from another day's page, it keeps that.
    days_ahead: int | None = None

    def url(self, today: date, day: date | None) -> str:
        if self.days_ahead is None:
            return address(self.url_name)
        return address(self.url_name, day or today + timedelta(self.days_ahead))


def address(name: str, *days: date) -> str:
    """`reverse`, for an address that every page or every row repeats."""
    return _address(get_script_prefix(), name, *days)


@lru_cache(maxsize=1024)
def _address(prefix: str, name: str, *args: date) -> str:
    """`prefix` only tells the remembered addresses apart."""
    return reverse(name, args=args)


@dataclass(frozen=True)
class Group:
    label: Any
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Link:
    label: Any
    url: str
    is_current: bool
    links: Sequence["Link"] = ()


def menu(
    groups: Iterable[Group], actor: Actor, url_name: str, today: date, day: date | None
) -> list[Link]:
    """A link per group that has a page for this actor, leading to the first of them."""
    tabs = []
    for group in groups:
        links = [
            Link(entry.label, entry.url(today, day), entry.url_name == url_name)
            for entry in group.entries
            if entry.shown_to(actor)
        ]
        if links:
            tabs.append(Link(group.label, links[0].url, any(k.is_current for k in links), links))
    return tabs
