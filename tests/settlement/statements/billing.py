"""Steps that the tests of statements share. DAY is Tuesday 10 March 2026."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from markets.common import clock
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.services.posting import post
from settlement.statements.services.closing import close_due, remind_of_overdue_weeks
from tests.market import at

LAST_MONDAY, MONDAY, NEXT_MONDAY = (date(2026, 3, day) for day in (2, 9, 16))


def bill(day, mwh, price=100, *, operator="ALFA", market="MGP", unit="A_GAS", periods=(1,)):
    """Each period's energy, sold if positive. Another call for that day and unit corrects it."""
    energy_wh, price_micro_eur = (int(Decimal(each) * 10**6) for each in (mwh, price))
    rows = Periods.of_rows((period, 15, energy_wh, price_micro_eur) for period in periods)
    side = TradeSide.SELL if energy_wh > 0 else TradeSide.BUY
    item = "imbalance" if market == "imbalance" else "sale" if energy_wh > 0 else "purchase"
    amount = Amount(operator, market, item, side, rows, unit=unit)
    post(day, f"test:{market}", [amount], clock.now(), operators=[operator], units=[unit])


def close_on(market, day):
    """What the timetable's job does as that day begins."""
    market.jump(max(at(day, 0), clock.now()))
    with transaction.atomic():
        closed = close_due(at(day, 0))
    with transaction.atomic():
        remind_of_overdue_weeks(at(day, 0))
    return closed
