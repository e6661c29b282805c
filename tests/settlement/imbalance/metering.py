"""Sends readings and prices, and reads what they come to."""

from django.db.models import Q

from markets.common.spans import Span
from markets.ledger.models import STANDING, LedgerLine
from markets.timetable.models import Run
from markets.timetable.services.planning import plan_ahead
from settlement.imbalance.queries.settled import imbalances_of
from settlement.imbalance.services.prices import submit_prices
from settlement.imbalance.services.readings import submit_readings
from tests.market import DAY, STAFF, upload


def readings(rows, day=DAY, by=STAFF):
    return submit_readings(by, upload(f"unit,period,energy_mwh\n{rows}"), day)


def prices(rows, day=DAY):
    return submit_prices(STAFF, upload(f"macrozone,period,price\n{rows}"), day)


def check_until(market, to, day=DAY):
    """Runs that day's final checks, and no other job."""
    plan_ahead(to)
    others = ~Q(job="final-check", day=day)
    Run.objects.filter(others, started_at=None, due_at__lte=to).update(state="done")
    market.advance(to)


def settled(day=DAY, brp="ALFA"):
    return {row.unit: row for row in imbalances_of(STAFF, Span.of_day(day)).filter(brp=brp)}


def lines():
    standing = LedgerLine.objects.filter(STANDING, market="imbalance")
    return sorted(standing.values_list("operator", "unit", "side", "energy_wh", "net_cents"))
