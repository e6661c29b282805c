"""Writes events to the log, with all that they led to."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from markets.common.wakeups import announce
from markets.continuous.models import Event, Fill, Order
from markets.continuous.rules import orders as rules
from markets.positions.models import LinkUse, Session, Trade

CHANGING = ("price_micro_eur", "left_kw", "traded_kw", "state", "reason", "sequence")


class Applied(NamedTuple):
    event: Event
    matches: list[rules.Match]
    orders: list[rules.Order]


class Rows(NamedTuple):
    # By their numbers.
    orders: dict[int, Order]
    fills: list[Fill]
    trades: list[Trade]
    flows: list[LinkUse]


def store(session: Session, applied: Sequence[Applied]) -> dict[int, Order]:
    """Gives the rows of the orders that changed, by their numbers."""
    rows = rows_of(session, applied)
    Event.objects.bulk_create([each.event for each in applied])
    Order.objects.bulk_create(
        rows.orders.values(),
        update_conflicts=True,
        unique_fields=["day", "number"],
        update_fields=CHANGING,
    )
    Fill.objects.bulk_create(rows.fills)
    Trade.objects.bulk_create(rows.trades)
    LinkUse.objects.bulk_create(rows.flows)
    announce(f"xbid:{session.day}")
    return rows.orders


def rows_of(session: Session, applied: Sequence[Applied]) -> Rows:
    first: dict[int, Event] = {}
    last: dict[int, tuple[rules.Order, Event]] = {}
    for event, _, changed in applied:
        for order in changed:
            first.setdefault(order.terms.number, event)
            last[order.terms.number] = order, event
    orders = {number: _row(*latest, first[number].at) for number, latest in last.items()}
    matches = [(event, match) for event, matches, _ in applied for match in matches]
    fills = [
        Fill(
            order=orders[terms.number],
            sequence=event.sequence,
            at=event.at,
            quantity_kw=match.quantity_kw,
            price_micro_eur=match.price_micro_eur,
        )
        for event, match in matches
        for terms in (match.buy, match.sell)
    ]
    trades = [trade for each in matches for trade in _trades(session, *each)]
    flows = [flow for each in matches for flow in _flows(session, *each)]
    return Rows(orders, fills, trades, flows)


def _row(order: rules.Order, event: Event, entered_at: datetime) -> Order:
    terms = order.terms
    return Order(
        day=event.day,
        number=terms.number,
        operator_id=terms.operator,
        portfolio=terms.portfolio,
        zone=terms.zone,
        side=terms.side.value,
        minutes=terms.minutes,
        period=terms.period,
        execution=terms.execution.value,
        peak_kw=terms.peak_kw,
        valid_until=terms.valid_until,
        entered_at=entered_at,
        price_micro_eur=order.price_micro_eur,
        left_kw=order.left_kw,
        traded_kw=order.traded_kw,
        state=order.state.value,
        reason=order.reason.value,
        sequence=event.sequence,
    )


def _trades(session: Session, event: Event, match: rules.Match) -> Iterator[Trade]:
    for terms, sign in ((match.buy, 1), (match.sell, -1)):
        yield Trade(
            session=session,
            portfolio=terms.portfolio,
            holder_id=terms.operator,
            origin=Trade.Origin.CLEARED,
            minutes=terms.minutes,
            first_period=terms.period,
            quantity_kw=np.array([sign * match.quantity_kw]),
            price_micro_eur=np.array([match.price_micro_eur]),
            effective_at=event.at,
        )


def _flows(session: Session, event: Event, match: rules.Match) -> Iterator[LinkUse]:
    quarters = match.buy.product.quarters
    for ways, power_kw in match.legs:
        for source, sink in ways:
            yield LinkUse(
                session=session,
                from_zone_id=source,
                to_zone_id=sink,
                first_quarter=quarters.start + 1,
                flow_kw=np.full(len(quarters), power_kw),
                effective_at=event.at,
            )
