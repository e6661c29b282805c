"""A unit's pay as the ledger's amounts: one for each market, rule and side."""

from collections import defaultdict
from collections.abc import Iterator

from markets.balancing.rules.quantities import signed
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.rules.values import Line, PayRule, Statement
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import MICRO_PER_CENT, from_cents
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import Item

SOURCE = "balancing"
_AS_BID = {TradeSide.SELL: Item.SALE, TradeSide.BUY: Item.PURCHASE}


def pay_amounts(bsp: str, statement: Statement) -> Iterator[Amount]:
    """Terna pays each step in whole cents, so an amount is the sum of its steps."""
    groups: dict[tuple[str, Item, TradeSide], list[Line]] = defaultdict(list)
    for line in statement.lines:
        item = _AS_BID[line.purpose] if line.rule == PayRule.AS_BID else Item(line.rule.value)
        groups[line.market.value, item, line.purpose].append(line)
    for (market, item, side), lines in groups.items():
        periods = Periods.of_rows(_period(line) for line in lines if line.hour)
        pay_eur = from_cents(sum(line.amount_cents for line in lines))
        yield Amount(bsp, market, item, side, periods, unit=statement.unit, lump_eur=pay_eur)


def _period(line: Line) -> tuple[int, int, int, int]:
    place = (line.quarter, QUARTER_MINUTES) if line.quarter else (line.hour or 0, HOUR_MINUTES)
    return *place, signed(line.purpose, line.energy_wh), line.price_cents * MICRO_PER_CENT
