"""An operator's shares and warning levels, and the VAT codes and IBAN that staff keep for it."""

from decimal import Decimal
from types import EllipsisType

from django.db import transaction
from stdnum import iban as ibans

from guarantees.cover.models import Cause, Payment, Share, Terms, VatCode
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.services.guarantees import require_keeper
from guarantees.cover.services.recalculation import recalculate, recalculate_or_refuse
from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.stamps import receiving
from markets.ledger.models import LedgerLine
from markets.ledger.services.posting import tax_again
from markets.registry.services.codes import refuse_twin
from markets.registry.services.validation import validate


def change_terms(
    actor: Actor,
    operator: str,
    *,
    pce_percent: Decimal | None = None,
    markets_percent: Decimal | None = None,
    warning_percent: int | None = None,
    warning_days: int | None = None,
) -> Terms:
    """What is left out stays. What the two shares leave of 100% goes to other markets."""
    require_keeper(actor, operator)
    given = {
        "pce_percent": pce_percent,
        "markets_percent": markets_percent,
        "warning_percent": warning_percent,
        "warning_days": warning_days,
    }
    with receiving(operator_lock(operator)) as now:
        terms = terms_of([operator])[operator]
        shares = (terms.pce_percent, terms.markets_percent)
        changes = {name: value for name, value in given.items() if value is not None}
        for name, value in changes.items():
            setattr(terms, name, value)
        validate(terms)
        if terms.others_percent < 0:
            message = gettext_noop("The shares come to more than 100%%.")
            raise Refused(Fault("shares_above_whole", message, column="markets_percent"))
        terms.save()
        if shares != (terms.pce_percent, terms.markets_percent):
            recalculate_or_refuse(operator, Cause.SHARES, now)
        details = {name: str(value) for name, value in changes.items()}
        journal.record(actor, "change guarantee terms", operator, now, **details)
        return terms


def set_vat_codes(
    actor: Actor,
    operator: str,
    purchase_vat: VatCode | EllipsisType | None = ...,
    sale_vat: VatCode | EllipsisType | None = ...,
) -> None:
    """They apply to every unpaid week. `None` is the ordinary rate, and a side left out stays."""
    require_staff(actor)
    with receiving(operator_lock(operator)) as now:
        terms = terms_of([operator])[operator]
        if purchase_vat is not ...:
            terms.purchase_vat = purchase_vat
        if sale_vat is not ...:
            terms.sale_vat = sale_vat
        validate(terms)
        terms.save()
        payments = Payment.objects.filter(operator=operator)
        for share in Share:
            paid = {each.monday for each in payments.filter(share=share) if not each.left_eur}
            tax_again(operator, LedgerLine.objects.filter(share=share).exclude(week__in=paid), now)
        recalculate([operator], Cause.VAT, now)
        codes = {"purchases": terms.purchase_vat_id, "sales": terms.sale_vat_id}
        journal.record(actor, "set VAT codes", operator, now, **codes)


def register_iban(actor: Actor, operator: str, iban: str) -> None:
    require_staff(actor)
    if not ibans.is_valid(iban):
        message = gettext_noop("That is not a valid IBAN.")
        raise Refused(Fault("invalid_iban", message, column="iban"))
    with receiving(operator_lock(operator)) as now:
        terms = terms_of([operator])[operator]
        terms.iban = ibans.compact(iban)
        validate(terms)
        terms.save()
        journal.record(actor, "register IBAN", operator, now, iban=terms.iban)


@transaction.atomic
def add_vat_code(actor: Actor, code: str, description: str, rate_percent: Decimal) -> VatCode:
    require_staff(actor)
    vat_code = VatCode(code=code, description=description, rate_percent=rate_percent)
    validate(vat_code)
    refuse_twin(code, VatCode.objects.values_list("code", flat=True), "code")
    vat_code.save()
    journal.record(actor, "add VAT code", vat_code)
    return vat_code
