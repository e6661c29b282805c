"""The PCE's results as the ledger's amounts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from guarantees.accounts.models import Transaction
from guarantees.accounts.queries.results import Outcome
from guarantees.accounts.rules import cct
from guarantees.accounts.rules.profiles import HOUR_MINUTES, by_days
from markets.common.calendar import period_count
from markets.common.quantities import WH_PER_KW_QUARTER, Integers, empty_series
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import Item, Market
from markets.ledger.rules.trades import fee_price
from markets.positions.models import PUN_INDEX
from markets.positions.prices import prices_of
from markets.timetable.queries import rulebook_on

SOURCE = Market.PCE.value
WH_PER_KWH = 1000


def amounts_of(day: date, outcome: Outcome) -> list[Amount]:
    if not outcome.results:
        return []
    prices = prices_of(day)
    pun = prices.get(PUN_INDEX, empty_series(period_count(day)))
    return [*_ccts(day, outcome, prices, pun), *_imbalances(outcome, pun), *_fees(day)]


def _ccts(
    day: date, outcome: Outcome, prices: dict[str, Integers], pun: Integers
) -> Iterator[Amount]:
    """By account, portfolio and side."""
    every_account = rulebook_on(day).rules.pce.cct_on_every_account
    sold_kw: dict[tuple[str, str, str, str, TradeSide], Integers] = defaultdict(
        lambda: np.zeros_like(pun)
    )
    for offer in outcome.offers:
        terms = offer.terms
        if offer.zone in prices and cct.offer_bears_cct(
            offer.account, terms.direction, offer.of_injection_portfolio, every_account
        ):
            key = (offer.holder_id, offer.account, offer.portfolio, offer.zone, terms.direction)
            sold_kw[key][terms.quarters] -= terms.direction.sign * offer.accepted_quarters_kw
    for (holder, account, portfolio, zone, side), power_kw in sold_kw.items():
        periods = Periods.of_series(power_kw * WH_PER_KW_QUARTER, cct.spread(prices[zone], pun))
        yield Amount(holder, Market.PCE, Item.CCT, side, periods, portfolio, reference=account)


def _imbalances(outcome: Outcome, pun: Integers) -> Iterator[Amount]:
    for result in outcome.results:
        for side, part in ((TradeSide.BUY, np.minimum), (TradeSide.SELL, np.maximum)):
            periods = Periods.of_series(part(result.imbalance_kw, 0) * WH_PER_KW_QUARTER, pun)
            kind = (Market.PCE, Item.PROGRAMME_IMBALANCE, side)
            yield Amount(result.operator_id, *kind, periods, reference=result.account)


def _fees(day: date) -> Iterator[Amount]:
    """Both parties pay on each MWh that their confirmed transactions deliver on the day."""
    if not (fee_eur := rulebook_on(day).rules.fees.pce_eur):
        return
    registered_kw: dict[str, list[Integers]] = defaultdict(list)
    deals = Transaction.objects.filter(first_day__lte=day, last_day__gte=day)
    for deal in deals.filter(state=Transaction.State.CONFIRMED).iterator():
        if (hours_kw := dict(by_days(deal.curve_kw, deal.first_day, day)).get(day)) is not None:
            for party in deal.parties:
                registered_kw[party].append(hours_kw)
    for operator, curves_kw in registered_kw.items():
        energy_wh = np.sum(curves_kw, axis=0) * WH_PER_KWH
        price = np.full_like(energy_wh, fee_price(fee_eur))
        periods = Periods.of_series(energy_wh, price, HOUR_MINUTES)
        yield Amount(operator, Market.PCE, Item.FEE, TradeSide.BUY, periods)
