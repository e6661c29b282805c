"""The demo's MI-XBID: two operators quote the open periods, and the visitor's BRP has traded."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from statistics import fmean

from config.demo.fleet import BRP, DELEGATE, trader
from config.demo.profiles import demand, local_hours
from config.demo.sending import try_all
from config.demo.touched import free_units
from markets.common import clock
from markets.common.quantities import EMPTY
from markets.common.vocabulary import TradeSide
from markets.continuous.models import Booking
from markets.continuous.queries.conditions import hours_on
from markets.continuous.queries.own import next_booking_at
from markets.continuous.rules.hours import AUCTIONS, Phase
from markets.continuous.rules.orders import TICK_MICRO_EUR, Execution, Product
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import enter_basket
from markets.continuous.services.validity import Ticket
from markets.positions.cover import cover
from markets.positions.prices import prices_of
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import instant_of
from markets.timetable.rules.timetables import eve, same_day

BUY, SELL = TradeSide.BUY, TradeSide.SELL
# Each portfolio's side, and how far from the auctions' price it quotes, in €/MWh.
QUOTES = (
    ("UP_DARSENA_1", SELL, (1.5, 4, 9)),
    ("UC_LUMEN_CSUD", SELL, (2.5,)),
    ("UP_FARO_1", SELL, (6,)),
    ("UC_LUMEN_NORD", BUY, (-1.5, -4, -9)),
    ("UC_LUMEN_SUD", BUY, (-2.5,)),
    ("UC_LUMEN_SICI", BUY, (-6,)),
)
BOOKED_EUR = {"LUMEN": 600_000, BRP: 100_000, DELEGATE: 20_000}
# As the books open, as they resume after each later auction, and in the morning.
ROUNDS = (eve(15, 30), eve(22, 30), same_day(8, 45), same_day(10, 30))
LEAST_LIFE = timedelta(minutes=1)


def rounds_of(day: date) -> list[datetime]:
    """When the day's books are quoted anew."""
    return [instant_of(moment, day) for moment in ROUNDS]


def valid_until(day: date) -> datetime | None:
    """A quote lasts until the next round, and the last round's until its product closes."""
    now = clock.now()
    return next((at for at in rounds_of(day) if at > now + LEAST_LIFE), None)


def open_products(day: date) -> list[Product]:
    hours = hours_on(day, clock.now())
    products = [each for minutes in hours.lengths for each in hours.products(minutes)]
    return [product for product in products if hours.phase(product) is Phase.OPEN]


def reference_eur(day: date) -> list[float]:
    """For each quarter-hour, the north's price in the latest auction that gave it one."""
    prices_eur = [35 + 105 * demand(hour) for hour in local_hours(day)]
    for gate in market_day(day).of_kind(*AUCTIONS):
        if (published := prices_of(day, gate.name).get("NORD")) is not None:
            latest = zip(published.tolist(), prices_eur, strict=True)
            prices_eur = [known if new == EMPTY else new / 10**6 for new, known in latest]
    return prices_eur


def quote(day: date) -> None:
    if not (products := open_products(day)):
        return
    holders = {unit.portfolio: unit.holder for unit in free_units(day)}
    prices_eur, until = reference_eur(day), valid_until(day)

    def enter(
        portfolio: str,
        side: TradeSide,
        spreads_eur: Sequence[float],
        chosen: Sequence[Product] = products,
        execution: Execution = Execution.NON,
    ) -> None:
        chance = random.Random(f"{portfolio} {day} {until}")
        asked = _tickets(portfolio, side, spreads_eur, chosen, prices_eur, chance)
        lasts = until if execution is Execution.NON else None
        tickets = [replace(each, execution=execution, valid_until=lasts) for each in asked]
        if tickets and portfolio in holders:
            enter_basket(trader(holders[portfolio]), day, tickets)

    try_all(
        [
            *(partial(_book, operator, day) for operator in BOOKED_EUR),
            *(partial(enter, *each) for each in QUOTES),
            # The BRP's customers need less than it bought: it sells some at once, and offers more.
            partial(enter, "UC_AURORA_NORD", SELL, [-5], products[2:6], Execution.IOC),
            partial(enter, "UC_AURORA_NORD", SELL, [3], products[2:5]),
        ]
    )


def _book(operator: str, day: date) -> None:
    """Once for a flow day, and never in place of what a user has booked."""
    if Booking.objects.filter(operator=operator, day=day).exists():
        return
    if (next_at := next_booking_at(operator)) and clock.now() < next_at:
        return
    free_eur = cover().available([operator], day)[operator].amount_eur
    book_cover(trader(operator), day, Decimal(max(0, min(BOOKED_EUR[operator], int(free_eur / 2)))))


def _tickets(
    portfolio: str,
    side: TradeSide,
    spreads_eur: Sequence[float],
    products: Sequence[Product],
    prices_eur: Sequence[float],
    chance: random.Random,
) -> Iterator[Ticket]:
    for product in products:
        mean_eur = fmean(prices_eur[quarter] for quarter in product.quarters)
        for spread_eur in spreads_eur:
            cents = round(100 * (mean_eur + spread_eur * chance.uniform(0.8, 1.2)))
            power_kw = 500 * chance.randint(4, 24)
            yield Ticket(portfolio, side, *product, power_kw, cents * TICK_MICRO_EUR)
