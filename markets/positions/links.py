"""What the sessions have left of the links between the zones."""

from collections.abc import Collection
from datetime import date, datetime

import numpy as np

from markets.common.calendar import period_count
from markets.common.fields import add_packed, still_packed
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
    columns = ("from_zone", "to_zone", "first_quarter", still_packed("flow_kw"))
    row_of: dict[Direction, int] = {}
    series = [
        (row_of.setdefault((source, sink), len(row_of)), first - 1, packed_kw)
        for source, sink, first, packed_kw in uses.values_list(*columns)
    ]
    if not series:
        return {}
    sent_kw = np.zeros((len(row_of), period_count(day)), dtype=np.int64)
    add_packed(sent_kw, *zip(*series, strict=True))
    flows_kw: dict[Direction, Integers] = {}
    for (source, sink), flow_kw in zip(row_of, sent_kw, strict=True):
        for direction, sign in (((source, sink), 1), ((sink, source), -1)):
            flows_kw[direction] = flows_kw.get(direction, 0) + sign * flow_kw
    return flows_kw


def capacity_left(
    day: date, as_of: datetime | None = None, leaving_out: Collection[str] = ()
) -> dict[Direction, Integers]:
    """In kW by quarter-hours. Negative where Terna has since cut a limit below its flow."""
    flows_kw = net_flows(day, as_of, leaving_out)
    limits_kw = link_limits(day, as_of)
    return {way: limit_kw - flows_kw.get(way, 0) for way, limit_kw in limits_kw.items()}
