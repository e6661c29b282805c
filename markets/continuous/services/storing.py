"""Writes events to the log, with all that they led to."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from django.db import DEFAULT_DB_ALIAS

from markets.common.bulk import Record, insert_together, upsert
from markets.common.wakeups import announce
from markets.continuous.models import Event, Fill, Order
from markets.continuous.rules import orders as rules
from markets.positions.models import LinkUse, Session, Trade

CHANGING = ("price_micro_eur", "left_kw", "traded_kw", "state", "reason", "sequence")
_OF_EVENT = [field.attname for field in Event._meta.concrete_fields if not field.primary_key]
_OF_ORDER = [field.attname for field in Order._meta.concrete_fields]
_CLEARED = Trade.Origin.CLEARED.value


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


@lru_cache
def topic_of(day: date) -> str:
    """What wakes the streams of that day's books."""
    return f"xbid:{day}"


def store(session: Session, applied: Sequence[Applied]) -> dict[int, Order]:
    """Gives the rows of the orders that changed, by their numbers."""
    changed = _orders(applied)
    keys = upsert(Order, list(changed.values()), ["day", "number"], CHANGING) if changed else []
    key_of = dict(zip(changed, keys, strict=True))
    insert_together(
        {
            Event: [{name: getattr(each.event, name) for name in _OF_EVENT} for each in applied],
            Fill: [{"order_id": key_of[number], **fill} for number, fill in _fills(applied)],
            Trade: [{"session_id": session.pk, **trade} for trade in _trades(applied)],
            LinkUse: [{"session_id": session.pk, **flow} for flow in _flows(applied)],
        }
    )
    announce(topic_of(session.day))
    return {number: _saved(key_of[number], order) for number, order in changed.items()}


def rows_of(session: Session, applied: Sequence[Applied]) -> Rows:
    """What `store` writes, as models that aren't saved."""
    orders = {number: Order(**order) for number, order in _orders(applied).items()}
    return Rows(
        orders,
        [Fill(order=orders[number], **fill) for number, fill in _fills(applied)],
        [Trade(session=session, **trade) for trade in _trades(applied)],
        [LinkUse(session=session, **flow) for flow in _flows(applied)],
    )


def _saved(key: int, order: Record) -> Order:
    return Order.from_db(DEFAULT_DB_ALIAS, _OF_ORDER, [key, *map(order.get, _OF_ORDER[1:])])


def _orders(applied: Sequence[Applied]) -> dict[int, Record]:
    first: dict[int, Event] = {}
    last: dict[int, tuple[rules.Order, Event]] = {}
    for event, _, changed in applied:
        for order in changed:
            first.setdefault(order.terms.number, event)
            last[order.terms.number] = order, event
    return {number: _order(*latest, first[number].at) for number, latest in last.items()}


def _order(order: rules.Order, event: Event, entered_at: datetime) -> Record:
    terms = order.terms
    return {
        "day": event.day,
        "number": terms.number,
        "operator_id": terms.operator,
        "portfolio": terms.portfolio,
        "zone": terms.zone,
        "side": terms.side.value,
        "minutes": terms.minutes,
        "period": terms.period,
        "execution": terms.execution.value,
        "peak_kw": terms.peak_kw,
        "valid_until": terms.valid_until,
        "entered_at": entered_at,
        "price_micro_eur": order.price_micro_eur,
        "left_kw": order.left_kw,
        "traded_kw": order.traded_kw,
        "state": order.state.value,
        "reason": order.reason.value,
        "sequence": event.sequence,
    }


def _matches(applied: Sequence[Applied]) -> Iterator[tuple[Event, rules.Match]]:
    return ((event, match) for event, matches, _ in applied for match in matches)


def _fills(applied: Sequence[Applied]) -> Iterator[tuple[int, Record]]:
    """Each with its order's number."""
    for event, match in _matches(applied):
        fill = {
            "sequence": event.sequence,
            "at": event.at,
            "quantity_kw": match.quantity_kw,
            "price_micro_eur": match.price_micro_eur,
        }
        yield from ((match.buy.number, fill), (match.sell.number, fill))


def _trades(applied: Sequence[Applied]) -> Iterator[Record]:
    for event, match in _matches(applied):
        price = np.array([match.price_micro_eur])
        for terms, sign in ((match.buy, 1), (match.sell, -1)):
            yield {
                "portfolio": terms.portfolio,
                "holder_id": terms.operator,
                "origin": _CLEARED,
                "minutes": terms.minutes,
                "first_period": terms.period,
                "quantity_kw": np.array([sign * match.quantity_kw]),
                "price_micro_eur": price,
                "effective_at": event.at,
            }


def _flows(applied: Sequence[Applied]) -> Iterator[Record]:
    for event, match in _matches(applied):
        quarters = match.buy.product.quarters
        for ways, power_kw in match.legs:
            flow_kw = np.array([power_kw] * len(quarters))
            for source, sink in ways:
                yield {
                    "from_zone_id": source,
                    "to_zone_id": sink,
                    "first_quarter": quarters.start + 1,
                    "flow_kw": flow_kw,
                    "effective_at": event.at,
                }
