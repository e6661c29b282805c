"""An invented operator that quotes both sides of MI-XBID in every zone, in any sandbox."""

from datetime import date
from decimal import Decimal
from functools import partial
from statistics import fmean

from django.db.models import Q

from config.demo.fleet import STAFF, trader
from config.demo.guarantees import keep_surety, pay_weeks
from config.demo.quoting import BUY, SELL, open_products, reference_eur, valid_until
from config.demo.sending import must_pass, table, try_all
from markets.common import clock
from markets.common.calendar import ONE_DAY
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.vocabulary import Side, Technology, UnitType
from markets.continuous.models import LIVE, Booking, Order
from markets.continuous.queries.conditions import session_on
from markets.continuous.queries.own import next_booking_at
from markets.continuous.rules.orders import TICK_MICRO_EUR
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import LARGEST_BASKET, enter_basket, revoke_all
from markets.continuous.services.trading import keep_time
from markets.continuous.services.validity import Ticket
from markets.registry.models import Operator
from markets.registry.services.operators import import_operators
from markets.registry.services.units import register_units

CODE, NAME = "SPECCHIO", "Specchio Trading (sandbox)"
ZONES = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")
SIZE_MW, QUOTE_KW, SPREAD_EUR = 2_000, 50_000, 3
BOOKED_EUR = Decimal(20_000_000)
# Enough for a week or two of paying for all that it may be sold.
SURETY_EUR = Decimal(400_000_000)


def enter() -> None:
    """Registers it, once, with a plant in each zone that can both produce and pump."""
    if known := Operator.objects.filter(code=CODE).first():
        if known.name != NAME:
            message = gettext_noop("Another operator has the counterparty's code, %(code)s.")
            raise Refused(Fault("code_taken", message, {"code": CODE}))
        return
    operator = {"operator": CODE, "name": NAME, "is_brp": True, "is_bsp": True}
    must_pass(import_operators(STAFF, table([operator])))
    plant = {
        "brp": CODE,
        "type": UnitType.UAS.value,
        "side": Side.INJECTION.value,
        "technology": Technology.PUMPED_HYDRO.value,
        "min_mw": -SIZE_MW,
        "max_mw": SIZE_MW,
    }
    units = (plant | {"unit": _portfolio(zone), "zone": zone} for zone in ZONES)
    must_pass(register_units(STAFF, table(units)))


def quote(today: date) -> None:
    """Fills the places where its quotes have traded or expired, today's and tomorrow's."""
    keep_surety(CODE, SURETY_EUR, today)
    quotes = (partial(_quote, day) for day in (today + ONE_DAY, today))
    try_all([*quotes, partial(pay_weeks, [CODE], today)])


def leave(today: date) -> None:
    days = Order.objects.filter(LIVE, operator=CODE, day__gte=today).dates("day", "day")
    for day in list(days):
        revoke_all(trader(CODE), day)


def _quote(day: date) -> None:
    session = session_on(day)
    if (session and session.is_imported) or not (products := open_products(day)):
        return
    keep_time(day)
    # Without cover it can only sell, until the next quarter-hour lets it book.
    sides = (SELL, BUY) if _book(day) else (SELL,)
    unexpired = Q(valid_until=None) | Q(valid_until__gt=clock.now())
    live = Order.objects.filter(LIVE, unexpired, operator=CODE, day=day)
    quoted = set(live.values_list("zone", "side", "minutes", "period"))
    prices_eur, until = reference_eur(day), valid_until(day)
    tickets: list[Ticket] = []
    for product in products:
        # One price for all zones, so that its own quotes never meet across a link.
        mean_eur = fmean(prices_eur[quarter] for quarter in product.quarters)
        for side in sides:
            spread_eur = SPREAD_EUR if side is SELL else -SPREAD_EUR
            price = round(100 * (mean_eur + spread_eur)) * TICK_MICRO_EUR
            tickets += (
                Ticket(_portfolio(zone), side, *product, QUOTE_KW, price, valid_until=until)
                for zone in ZONES
                if (zone, side.value, *product) not in quoted
            )
    for start in range(0, len(tickets), LARGEST_BASKET):
        enter_basket(trader(CODE), day, tickets[start : start + LARGEST_BASKET])


def _book(day: date) -> bool:
    """Whether it has cover for the day."""
    if Booking.objects.filter(operator=CODE, day=day).exists():
        return True
    if (next_at := next_booking_at(CODE)) and clock.now() < next_at:
        return False
    book_cover(trader(CODE), day, BOOKED_EUR)
    return True


def _portfolio(zone: str) -> str:
    return f"UP_{CODE}_{zone}"
