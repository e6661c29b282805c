"""What a week still owes."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet

from guarantees.cover.models import Exposure, Payment
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.rules.sources import HELD
from guarantees.cover.rules.weeks import ZERO, Week, sunday_of
from markets.common.calendar import monday_of
from markets.common.prepared import prepared
from markets.common.quantities import from_cents
from markets.ledger.models import UNSETTLED, LedgerLine, WeekTotal
from markets.ledger.queries import total


class OpenWeek(NamedTuple):
    """With VAT. `billed_eur` is the sum of its lines, so there positive is a credit."""

    operator: str
    share: str
    monday: date
    billed_eur: Decimal
    paid_eur: Decimal

    @property
    def due_eur(self) -> Decimal:
        return -self.billed_eur - self.paid_eur


def billed(operator: str, share: str, monday: date) -> QuerySet[LedgerLine]:
    week = (monday, sunday_of(monday))
    return LedgerLine.objects.filter(operator=operator, share=share, day__range=week)


def last_line(operator: str, share: str, monday: date) -> int:
    return billed(operator, share, monday).aggregate(last=Max("id", default=0))["last"]


def payable(operator: str, share: str, monday: date) -> QuerySet[Exposure]:
    week = (monday, sunday_of(monday))
    unpaid = Exposure.objects.filter(UNPAID, operator=operator, share=share, day__range=week)
    return unpaid.exclude(source__startswith=HELD)


def due_eur(operator: str, share: str, monday: date) -> Decimal:
    """What the week's lines come to with VAT, less all that was paid. Negative is a credit."""
    payments = Payment.objects.filter(operator=operator, share=share, monday=monday)
    paid_eur = sum(payments.values_list("amount_eur", flat=True), ZERO)
    return -total(billed(operator, share, monday)).gross_eur - paid_eur + 0


def open_weeks(
    operators: Collection[str] | None = None, last_day: date = date.max
) -> list[OpenWeek]:
    """The weeks that owe or are owed something, oldest first, up to the one that has `last_day`."""
    # Neither dated nor sorted in SQL, where that would draw the planner to the index of all weeks.
    return [
        OpenWeek(code, share, monday, from_cents(gross_cents), from_cents(-settled_cents))
        for monday, code, share, gross_cents, settled_cents in sorted(_unsettled(operators))
        if monday <= last_day
    ]


@prepared
def _unsettled(operators: Collection[str] | None) -> QuerySet:
    own = Q() if operators is None else Q(operator__in=operators)
    totals = WeekTotal.objects.filter(own, UNSETTLED)
    return totals.values_list("week", "operator", "share", "gross_cents", "settled_cents")


def overdue_weeks(operator: str, today: date, most: int) -> list[tuple[Week, Decimal]]:
    """The oldest weeks that still owe something after their date, each with what it owes."""
    last_sunday_due = monday_of(today) - timedelta(days=8)
    owing = [week for week in open_weeks([operator], last_sunday_due) if week.due_eur > 0]
    return [(Week(each.share, each.monday, each.billed_eur), each.due_eur) for each in owing[:most]]
