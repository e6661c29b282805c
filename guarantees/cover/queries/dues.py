"""What a week still owes."""

from datetime import date
from decimal import Decimal
from itertools import takewhile

from django.db.models import QuerySet

from guarantees.cover.models import Exposure, Payment
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.rules.weeks import ZERO, sunday_of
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
