"""A released name. `nominations.services.baskets` gives a finding's whole basket, with prices."""

from typing import NamedTuple

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.orders import LOT_KW
from nominations.queries.inputs import check_units
from nominations.queries.outcome import DayOutcome
from nominations.rules.findings import Kind, problems_in
from nominations.rules.trades import sales_to_cure


class Remedy(NamedTuple):
    portfolio: str
    side: TradeSide
    quantity_kw: int


def trade_against_cut(day: DayOutcome, row: int, period: int) -> Remedy:
    """All that the unit's group must trade in that period, on its largest cause's portfolio."""
    units, group = check_units(day.units, day.timetable.rules), day.outcome.group_of[row]
    sales_kw = {
        portfolio: int(series_kw[period - 1])
        for problem in problems_in(units, day.inputs, day.outcome, day.checked)
        if problem.kind is Kind.EXCESS and problem.place == group
        for portfolio, series_kw in sales_to_cure(
            problem, units, day.inputs, day.outcome, set(units.portfolio), LOT_KW
        ).items()
    }
    largest = max(sales_kw, key=lambda code: abs(sales_kw[code]), default=units.portfolio[row])
    total_kw = sum(sales_kw.values())
    return Remedy(largest, TradeSide.SELL if total_kw > 0 else TradeSide.BUY, abs(total_kw))
