"""An operator's orders, trades and booked cover. Staff see everyone's orders and trades."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import ROUND_UP, Decimal
from typing import NamedTuple

from django.db.models import Max, QuerySet

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.prepared import prepared
from markets.common.quantities import CENT
from markets.continuous.models import Booking, Fill, Order
from markets.continuous.queries.log import live_market
from markets.continuous.rules.exposure import Exposure
from markets.positions.cover import cover

# A first page of the trading page's tables.
LATEST_COUNT = 15


class BookedCover(NamedTuple):
    day: date
    booked_eur: Decimal
    in_use_eur: Decimal
    # What the operator could book on top.
    available_eur: Decimal
    next_booking_at: datetime | None

    @property
    def free_eur(self) -> Decimal:
        return self.booked_eur - self.in_use_eur


def orders_of(actor: Actor) -> QuerySet[Order]:
    orders = Order.objects.order_by("-pk")
    return orders if actor.is_staff else orders.filter(operator=actor.operator)


def fills_of(actor: Actor, day: date) -> QuerySet[Fill]:
    fills = Fill.objects.filter(order__day=day).select_related("order").order_by("-pk")
    return fills if actor.is_staff else fills.filter(order__operator=actor.operator)


@prepared
def latest_orders(actor: Actor, day: date, after: int) -> QuerySet[Order]:
    """The newest of those that have changed since an event."""
    return orders_of(actor).filter(day=day, sequence__gt=after)[:LATEST_COUNT]


def latest_fills(actor: Actor, day: date, after: int, known: Iterable[Order] = ()) -> list[Fill]:
    """With their orders, of which those that are `known` aren't read again."""
    fills, orders = _latest_fills(actor, day, after), {order.pk: order for order in known}
    missing = [fill.order_id for fill in fills if fill.order_id not in orders]
    orders |= {order.pk: order for order in _orders_by_id(missing)}
    for fill in fills:
        fill.order = orders[fill.order_id]
    return fills


@prepared
def _latest_fills(actor: Actor, day: date, after: int) -> QuerySet[Fill]:
    fills = fills_of(actor, day).select_related(None)
    return fills.filter(order__sequence__gt=after, sequence__gt=after)[:LATEST_COUNT]


@prepared
def _orders_by_id(ids: list[int]) -> QuerySet[Order]:
    return Order.objects.filter(pk__in=ids)


def standing_booking(operator: str, day: date) -> Booking:
    """One of nothing, where none was made."""
    latest = Booking.objects.filter(day=day, operator=operator).order_by("quarter_at").last()
    return latest or Booking(
        day=day, operator_id=operator, amount_cents=0, purchase_vat_micro=0, sale_vat_micro=0
    )


def next_booking_at(operator: str) -> datetime | None:
    """When the quarter-hour of its last booking ends, whichever flow day that was for."""
    latest = Booking.objects.filter(operator=operator).aggregate(at=Max("quarter_at"))["at"]
    return latest and latest + timedelta(minutes=QUARTER_MINUTES)


def in_use_eur(exposure: Exposure, booking: Booking) -> Decimal:
    """Rounded up, so that booking this much is enough."""
    return exposure.cover_eur(booking.operator_id, *booking.vat_rates).quantize(CENT, ROUND_UP)


class CoverTerms(NamedTuple):
    """What of an operator's cover no order changes."""

    booking: Booking
    available_eur: Decimal
    next_booking_at: datetime | None

    def against(self, exposure: Exposure) -> BookedCover:
        booking, used_eur = self.booking, in_use_eur(exposure, self.booking)
        return BookedCover(booking.day, booking.amount_eur, used_eur, *self[1:])


def cover_terms(operator: str, day: date) -> CoverTerms:
    allowances = cover().available([operator], day) if operator else {}
    available_eur = sum((each.amount_eur for each in allowances.values()), Decimal(0))
    return CoverTerms(standing_booking(operator, day), available_eur, next_booking_at(operator))


def booked_cover(actor: Actor, day: date) -> BookedCover:
    terms = cover_terms(actor.operator, day)
    with live_market(day) as market:
        return terms.against(market.exposure)
