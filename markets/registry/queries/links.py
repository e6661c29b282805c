"""Terna's limits on the links. They are public, so reading them takes no actor."""

from datetime import date, datetime
from typing import TypeAlias

import numpy as np

from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.registry.models import Link, LinkLimit

# From one zone to another.
Direction: TypeAlias = tuple[str, str]


def link_limits(day: date, as_of: datetime | None = None) -> dict[Direction, Integers]:
    """In kW by quarter-hours, for both directions of every link; 0 where none was sent."""
    pairs = Link.objects.values_list("zone_a", "zone_b")
    directions = sorted(way for a, b in pairs for way in ((a, b), (b, a)))
    limits_kw = {way: np.zeros(period_count(day), dtype=np.int64) for way in directions}
    sent = LinkLimit.objects.as_of(as_of).filter(day=day)
    for source, sink, limit_kw in sent.values_list("from_zone", "to_zone", "limit_kw"):
        limits_kw[source, sink] = np.maximum(limit_kw, 0)
    return limits_kw
