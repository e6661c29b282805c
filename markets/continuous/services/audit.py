"""Replays a flow day's log, and holds the orders, fills and ledger to what it gives."""

from collections.abc import Iterator
from datetime import date

import msgspec
from django.db import transaction

from markets.common.locks import lock
from markets.continuous.models import Event, Fill, Order
from markets.continuous.rules.commands import STORED_COMMAND
from markets.continuous.rules.market import Market
from markets.continuous.services.storing import Applied, rows_of
from markets.continuous.services.trading import day_lock
from markets.positions.audit import Ledger, Stored
from markets.positions.models import CONTINUOUS_SESSION, Session

_ORDER = [field.attname for field in Order._meta.concrete_fields if not field.primary_key]
_FILL = ("order__number", "sequence", "at", "quantity_kw", "price_micro_eur")


def audit_day(day: date) -> Iterator[str]:
    """Trading waits while the rows are read, so that a day can be audited before it is over."""
    sessions = Session.objects.filter(day=day, name=CONTINUOUS_SESSION, is_imported=False)
    with transaction.atomic():
        lock(day_lock(day))
        events = list(Event.objects.filter(day=day).order_by("sequence"))
        orders = Stored(Order.objects.filter(day=day), "order {number}", _ORDER)
        name = "the fill of order {order__number} in event {sequence}"
        fills, ledger = Stored(Fill.objects.filter(order__day=day), name, _FILL), Ledger(sessions)
    market, applied = Market(), []
    for event in events:
        if event.sequence != market.sequence + 1:
            yield f"event {market.sequence + 1} is missing from the log"
            return
        try:
            news = market.apply(STORED_COMMAND.from_json(event.command), event.at, event.mark)
        except (msgspec.ValidationError, LookupError, ValueError) as error:
            yield f"event {event.sequence} can't be replayed: {error!r}"
            return
        applied.append(Applied(event, *news))
    expected = rows_of(Session(day=day, name=CONTINUOUS_SESSION), applied)
    yield from orders.differences(expected.orders.values())
    yield from fills.differences(expected.fills)
    yield from ledger.trades.differences(expected.trades)
    yield from ledger.prices.differences([])
    yield from ledger.link_uses.differences(expected.flows)
