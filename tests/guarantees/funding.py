"""Gives the operators of a test their guarantees."""

from decimal import Decimal

from django.db import transaction

from guarantees.cover.models import Cause, Guarantee, Share, Terms, VatCode
from guarantees.cover.queries.capacity import latest_recalculations
from guarantees.cover.services.recalculation import recalculate
from markets.common import clock

IBAN = "IT60X0542811101000000123456"
# For `settings.CONGRUA_WIRING`, where the markets should use the real cover.
REAL_COVER = {"cover": "guarantees.cover.services.markets.GuaranteedCover"}


def vat_code(percent):
    defaults = {"description": "For tests", "rate_percent": Decimal(percent)}
    return VatCode.objects.get_or_create(code=f"V{percent}", defaults=defaults)[0]


@transaction.atomic
def fund(market, operator, eur, *, pce=50, markets=None, vat=22, last_day=None):
    """A confirmed deposit or, with a last day, a surety. Shares and VAT are in percent.

    A share's guarantee is `eur * pce / 100 * 0.97`. MGP/MI gets the rest unless told.
    """
    now = clock.now()
    Terms(
        operator_id=operator,
        pce_percent=Decimal(pce),
        markets_percent=Decimal(100 - pce if markets is None else markets),
        purchase_vat=vat_code(vat),
        sale_vat=vat_code(vat),
        iban=IBAN,
    ).save()
    guarantee = Guarantee.objects.create(
        operator_id=operator,
        kind=Guarantee.Kind.SURETY if last_day else Guarantee.Kind.DEPOSIT,
        status=Guarantee.Status.CONFIRMED,
        amount_eur=Decimal(eur),
        last_day=last_day,
        declared_at=now,
        reviewed_at=now,
        arrived_at=now,
    )
    recalculate([operator], Cause.GUARANTEE, now)
    return guarantee


def stored_capacity(operator, share=Share.PCE):
    """The `Capacity` of the operator's last recalculation."""
    return latest_recalculations([operator], share)[operator].capacity
