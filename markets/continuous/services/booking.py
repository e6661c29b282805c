"""Booking cover for MI-XBID. GME's 2024 consultation, 2.4.1."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from markets.common import journal, revisions
from markets.common.actors import Actor, require_trader
from markets.common.calendar import clock_label, flow_day, period_at, period_start
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.quantities import CENT
from markets.continuous.models import VAT_DECIMALS, Booking
from markets.continuous.queries.known import bookings_on
from markets.continuous.queries.own import in_use_eur, next_booking_at
from markets.continuous.services import validity
from markets.continuous.services.trading import TradingDay, trading
from markets.positions.cover import Hold, cover
from markets.positions.models import CONTINUOUS_SESSION
from markets.positions.services.ledger import open_session

MOST_EUR = Decimal(10**12)


def book_cover(actor: Actor, day: date, amount_eur: Decimal) -> Booking:
    """The amount, VAT included, takes the place of what was booked for that flow day."""
    require_trader(actor)
    if not 0 <= amount_eur <= MOST_EUR or amount_eur != amount_eur.quantize(CENT):
        message = gettext_noop("Give an amount in whole cents, from 0 to %(limit)s €.")
        raise Refused(Fault("out_of_range", message, {"limit": int(MOST_EUR)}, column="amount_eur"))
    # The cover is the operator's, and the limit of one booking holds across the flow days.
    with trading(day, locks=[operator_lock(actor.operator)]) as trading_day, transaction.atomic():
        validity.require_admitted(actor.operator, trading_day)
        now = trading_day.now
        allowance = cover().available([actor.operator], day)[actor.operator]
        booking = Booking(
            day=day,
            operator_id=actor.operator,
            amount_cents=int(amount_eur / CENT),
            purchase_vat_micro=int(allowance.purchase_vat.scaleb(VAT_DECIMALS)),
            sale_vat_micro=int(allowance.sale_vat.scaleb(VAT_DECIMALS)),
            at=now,
            quarter_at=period_start(flow_day(now), period_at(now)),
        )
        if fault := _fault_in(booking, trading_day):
            raise Refused(fault)
        open_session(day, CONTINUOUS_SESSION, imported=False)
        cover().hold([Hold(actor.operator, day, CONTINUOUS_SESSION, amount_eur)], now)
        booking.save()
        revisions.revise(bookings_on(day))
        journal.record(actor, "book cover", booking, now, amount_eur=amount_eur)
    return booking


def _fault_in(booking: Booking, trading_day: TradingDay) -> Fault | None:
    hours = trading_day.hours
    if flow_day(hours.now) < flow_day(hours.opens_at):
        return validity.not_open(hours)
    if hours.ends_at <= hours.now:
        return Fault("gate_closed", gettext_noop("Trading for this flow day has ended."))
    if (next_at := next_booking_at(booking.operator_id)) and booking.at < next_at:
        message = gettext_noop("Cover is booked once per quarter-hour: again from %(time)s.")
        return Fault("too_soon", message, {"time": clock_label(next_at)})
    used_eur = in_use_eur(trading_day.market.exposure, booking)
    if booking.amount_eur < used_eur:
        message = gettext_noop("Orders and trades use %(used)s €, which can't be released.")
        return Fault("cover_in_use", message, {"used": str(used_eur)}, column="amount_eur")
    return None
