"""The demo's MI-XBID: two operators quote the open periods, and the visitor's BRP has traded."""

import random
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from statistics import fmean

from config.demo.fleet import BRP, DELEGATE, UNITS, trader
from config.demo.profiles import demand, local_hours
from markets.common import clock
from markets.common.vocabulary import TradeSide
from markets.continuous.queries.conditions import hours_on
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.orders import TICK_MICRO_EUR, Execution, Product
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import enter_basket
from markets.continuous.services.validity import Ticket
from markets.positions.cover import cover
from markets.positions.prices import prices_of

BUY, SELL = TradeSide.BUY, TradeSide.SELL
# Each portfolio's side, and how far from the day-ahead price it quotes, in €/MWh.
QUOTES = (
    ("UP_DARSENA_1", SELL, (1.5, 4, 9)),
    ("UC_LUMEN_CSUD", SELL, (2.5,)),
    ("UP_FARO_1", SELL, (6,)),
    ("UC_LUMEN_NORD", BUY, (-1.5, -4, -9)),
    ("UC_LUMEN_SUD", BUY, (-2.5,)),
    ("UC_LUMEN_SICI", BUY, (-6,)),
)
BOOKED_EUR = {"LUMEN": 600_000, BRP: 100_000, DELEGATE: 20_000}


def quote(day: date) -> None:
    hours = hours_on(day, clock.now())
    products = [each for minutes in hours.lengths for each in hours.products(minutes)]
    products = [product for product in products if hours.phase(product) is Phase.OPEN]
    for operator, allowance in cover().available(BOOKED_EUR, day).items():
        amount_eur = min(BOOKED_EUR[operator], int(allowance.amount_eur / 2))
        book_cover(trader(operator), day, Decimal(amount_eur))
    prices_eur = _prices_eur(day)
    holders = {unit.code: unit.brp for unit in UNITS}
    for portfolio, side, spreads_eur in QUOTES:
        tickets = list(_tickets(portfolio, side, spreads_eur, products, prices_eur))
        enter_basket(trader(holders[portfolio]), day, tickets)
    # The BRP's customers need less than it bought: it sells some at once, and offers more.
    for spread_eur, execution, chosen in ((-5, Execution.IOC, 4), (3, Execution.NON, 3)):
        soon = products[2 : 2 + chosen]
        tickets = list(_tickets("UC_AURORA_NORD", SELL, [spread_eur], soon, prices_eur, execution))
        enter_basket(trader(BRP), day, tickets)


def _prices_eur(day: date) -> list[float]:
    if (published := prices_of(day).get("NORD")) is not None:
        return (published / 10**6).tolist()
    return [35 + 105 * demand(hour) for hour in local_hours(day)]


def _tickets(
    portfolio: str,
    side: TradeSide,
    spreads_eur: Sequence[float],
    products: Sequence[Product],
    prices_eur: Sequence[float],
    execution: Execution = Execution.NON,
) -> Iterator[Ticket]:
    chance = random.Random(portfolio)
    for product in products:
        mean_eur = fmean(prices_eur[quarter] for quarter in product.quarters)
        for spread_eur in spreads_eur:
            cents = round(100 * (mean_eur + spread_eur * chance.uniform(0.8, 1.2)))
            power_kw = 500 * chance.randint(4, 24)
            yield Ticket(portfolio, side, *product, power_kw, cents * TICK_MICRO_EUR, execution)
