"""Terna's limits on the links. They are public, so reading them takes no actor."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple, TypeAlias

import numpy as np

from markets.common.calendar import period_count
from markets.common.quantities import EMPTY, Integers, to_mw
from markets.registry.models import Link, LinkLimit

# From one zone to another.
Direction: TypeAlias = tuple[str, str]

LIMITS_HEADER = ("day", "from_zone", "to_zone", "period", "limit_mw")


class DirectionLimit(NamedTuple):
    day: date
    from_zone: str
    to_zone: str
    limit_kw: Integers


def link_limits(day: date, as_of: datetime | None = None) -> dict[Direction, Integers]:
    """In kW by quarter-hours, for both directions of every link; 0 where none was sent."""
    pairs = Link.objects.values_list("zone_a", "zone_b")
    directions = sorted(way for a, b in pairs for way in ((a, b), (b, a)))
    limits_kw = {way: np.zeros(period_count(day), dtype=np.int64) for way in directions}
    sent = LinkLimit.objects.as_of(as_of).filter(day=day)
    for source, sink, limit_kw in sent.values_list("from_zone", "to_zone", "limit_kw"):
        limits_kw[source, sink] = np.maximum(limit_kw, 0)
    return limits_kw


def limits_by_direction(day: date) -> list[DirectionLimit]:
    return [DirectionLimit(day, *way, limit_kw) for way, limit_kw in link_limits(day).items()]


def limit_rows(day: date, source: str, sink: str, limit_kw: Integers) -> Iterator[list[object]]:
    """Under `LIMITS_HEADER`, as they are sent: one row for a limit that holds all day."""
    is_flat = (limit_kw == limit_kw[0]).all()
    periods = [None] if is_flat else range(1, len(limit_kw) + 1)
    for period, power_kw in zip(periods, limit_kw.tolist(), strict=False):
        if power_kw != EMPTY:
            yield [day, source, sink, period, to_mw(power_kw)]
