"""What the sessions have left of the links between the zones."""

from collections.abc import Collection
from datetime import date, datetime

import numpy as np

from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.positions.models import LinkUse
from markets.registry.queries.links import Direction, link_limits


def net_flows(
    day: date, as_of: datetime | None = None, leaving_out: Collection[str] = ()
) -> dict[Direction, Integers]:
    """In kW by quarter-hours, for both directions of each link that was used."""
    uses = LinkUse.objects.filter(session__day=day).exclude(session__name__in=leaving_out)
    if as_of:
        uses = uses.filter(effective_at__lt=as_of)
    flows_kw: dict[Direction, Integers] = {}
    columns = ("from_zone", "to_zone", "first_quarter", "flow_kw")
    for source, sink, first, flow_kw in uses.values_list(*columns):
        for direction, sign in (((source, sink), 1), ((sink, source), -1)):
            if direction not in flows_kw:
                flows_kw[direction] = np.zeros(period_count(day), dtype=np.int64)
            flows_kw[direction][first - 1 : first - 1 + len(flow_kw)] += sign * flow_kw
    return flows_kw


def capacity_left(
    day: date, as_of: datetime | None = None, leaving_out: Collection[str] = ()
) -> dict[Direction, Integers]:
    """In kW by quarter-hours. Negative where Terna has since cut a limit below its flow."""
    flows_kw = net_flows(day, as_of, leaving_out)
    limits_kw = link_limits(day, as_of)
    return {way: limit_kw - flows_kw.get(way, 0) for way, limit_kw in limits_kw.items()}
