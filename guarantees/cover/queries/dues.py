"""What a week still owes."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import takewhile

from django.db.models import QuerySet

from guarantees.cover.models import Exposure, Payment, Share
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.queries.capacity import books_of, terms_of
from guarantees.cover.rules.weeks import ZERO, Week, monday_of, sunday_of
from markets.common.quantities import to_cents

# Starts the source of cover that is set aside for offers or orders. Nobody pays that.
HELD = "hold:"


def payable(operator: str, share: str, monday: date) -> QuerySet[Exposure]:
    week = (monday, sunday_of(monday))
    unpaid = Exposure.objects.filter(UNPAID, operator=operator, share=share, day__range=week)
    return unpaid.exclude(source__startswith=HELD)


def due_eur(operator: str, share: str, monday: date) -> Decimal:
    """In cents, VAT included, less the part paid. Negative is a credit."""
    vat = terms_of([operator])[operator].vat
    rows = payable(operator, share, monday).defer("packed_lines")
    billed_eur = to_cents(-sum((row.totals.with_vat_eur(vat) for row in rows), ZERO))
    latest_first = Payment.objects.filter(operator=operator, share=share, monday=monday)
    parts = takewhile(lambda payment: payment.left_eur, latest_first)
    return billed_eur - sum(payment.amount_eur for payment in parts)


def overdue_weeks(operator: str, today: date, most: int) -> list[tuple[Week, Decimal]]:
    """The oldest weeks that still owe something after their date, each with what it owes."""
    last_sunday_due = monday_of(today) - timedelta(days=8)
    unpaid = Exposure.objects.filter(UNPAID, operator=operator, day__lte=last_sunday_due)
    if not unpaid.exists():
        return []
    owing = [
        Week(share, monday, balance_eur)
        for share in Share
        for monday, balance_eur in books_of([operator], share, today)[operator]
        .capacity()
        .weeks.items()
        if monday < last_sunday_due and balance_eur < 0
    ]
    owing.sort(key=lambda week: week.monday)
    dues = ((week, due_eur(operator, week.share, week.monday)) for week in owing[:most])
    return [(week, eur) for week, eur in dues if eur > 0]
