"""What an order must be before it is checked against margins and cover."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import ceil

from markets.common.calendar import clock_label, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import MAX_KW, mw_text
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.orders import (
    LOT_KW,
    MAX_PRICE_MICRO_EUR,
    MOST_SLICES,
    TICK_MICRO_EUR,
    Execution,
    Product,
)
from markets.continuous.services.trading import TradingDay


@dataclass(frozen=True)
class Ticket:
    """An order as a trader asks for it."""

    portfolio: str
    side: str
    minutes: int
    period: int
    quantity_kw: int
    price_micro_eur: int
    execution: str = Execution.NON
    peak_kw: int | None = None
    valid_until: datetime | None = None


def require_admitted(operator: str, trading_day: TradingDay) -> None:
    if trading_day.session and trading_day.session.is_imported:
        message = gettext_noop("MI-XBID of %(day)s was imported, so it can't be traded here.")
        raise Refused(Fault("session_taken", message, {"day": str(trading_day.day)}))
    if not trading_day.admits(operator):
        raise Refused(Fault("suspended", gettext_noop("A suspended operator can't trade.")))


def faults_in_ticket(ticket: Ticket, hours: Hours, linked: bool) -> Iterator[Fault]:
    yield from faults_in_product(Product(ticket.minutes, ticket.period), hours)
    yield from faults_in_figures(ticket.quantity_kw, ticket.price_micro_eur)
    if linked and ticket.execution != Execution.FOK:
        message = gettext_noop("All orders of a linked basket are FOK.")
        yield Fault("bad_basket", message, column="execution")
    if ticket.peak_kw is not None:
        bad_peak = list(_faults_in_power(ticket.peak_kw, "peak_mw"))
        yield from bad_peak or faults_in_slices(ticket.quantity_kw, ticket.peak_kw, "peak_mw")
        if ticket.execution != Execution.NON:
            message = gettext_noop("Only an order that rests can be an iceberg.")
            yield Fault("bad_iceberg", message, column="peak_mw")
    if ticket.valid_until and ticket.valid_until <= hours.now:
        message = gettext_noop("That instant has passed.")
        yield Fault("bad_instant", message, column="valid_until")


def faults_in_figures(quantity_kw: int, price_micro_eur: int) -> Iterator[Fault]:
    yield from _faults_in_power(quantity_kw, "quantity_mw")
    if price_micro_eur % TICK_MICRO_EUR or abs(price_micro_eur) > MAX_PRICE_MICRO_EUR:
        message = gettext_noop("A price is in whole cents, within ±%(limit)s €/MWh.")
        yield Fault("bad_price", message, {"limit": MAX_PRICE_MICRO_EUR // 10**6}, column="price")


def faults_in_slices(quantity_kw: int, peak_kw: int | None, column: str) -> Iterator[Fault]:
    if peak_kw and quantity_kw > peak_kw * MOST_SLICES:
        message = gettext_noop(
            "An iceberg has %(limit)s slices at most: for %(quantity)s MW, "
            "a slice must be %(least)s MW or more."
        )
        least_kw = ceil(quantity_kw / (MOST_SLICES * LOT_KW)) * LOT_KW
        facts = {"quantity": mw_text(quantity_kw), "least": mw_text(least_kw)}
        yield Fault("too_many_slices", message, {"limit": MOST_SLICES, **facts}, column=column)


def faults_in_product(product: Product, hours: Hours) -> Iterator[Fault]:
    if product.minutes not in hours.lengths:
        message = gettext_noop("That day's products last %(lengths)s minutes.")
        lengths = ", ".join(map(str, hours.lengths))
        yield Fault("bad_length", message, {"lengths": lengths}, column="minutes")
    elif not 1 <= product.period <= hours.period_count(product.minutes):
        message = gettext_noop("The day has no period %(period)s of %(minutes)s minutes.")
        yield Fault("bad_period", message, product._asdict(), column="period")
    elif (phase := hours.phase(product)) is Phase.CLOSED:
        message = gettext_noop("Period %(period)s closed at %(time)s.")
        facts = {"period": str(product.period), "time": clock_label(hours.closes_at(product))}
        yield Fault("gate_closed", message, facts, column="period")
    elif phase is Phase.AHEAD:
        yield not_open(hours)
    elif phase is Phase.PAUSED:
        message = gettext_noop("Trading in period %(period)s has paused for an auction.")
        yield Fault("paused", message, {"period": product.period}, column="period")


def not_open(hours: Hours) -> Fault:
    message = gettext_noop("Trading for this flow day opens on %(day)s at %(time)s.")
    facts = {"day": str(flow_day(hours.opens_at)), "time": clock_label(hours.opens_at)}
    return Fault("not_open", message, facts)


def _faults_in_power(power_kw: int, column: str) -> Iterator[Fault]:
    if power_kw % LOT_KW or not 0 < power_kw <= MAX_KW:
        message = gettext_noop("Give MW above 0, with one decimal at most.")
        yield Fault("bad_quantity", message, column=column)
