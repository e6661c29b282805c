"""ACC of DTF 04 PCE, equation 7: what staff add to a week for an extraordinary operation."""

from datetime import date
from decimal import Decimal
from uuid import uuid4

from guarantees.cover.models import Cause
from guarantees.cover.rules.weeks import Line, VatSide
from guarantees.cover.services.exposure import Posting, post_exposure
from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.stamps import receiving


def post_adjustment(
    actor: Actor, operator: str, share: str, day: date, amount_eur: Decimal, reason: str
) -> None:
    """The amount includes any VAT, and positive is a credit. Only another one undoes it."""
    require_staff(actor)
    if not reason.strip():
        raise Refused(Fault("missing_value", gettext_noop("Give a reason."), column="reason"))
    line = Line(amount_eur, VatSide.NONE, gettext_noop("Adjustment by staff"), reason)
    # A source of its own, so that nothing replaces it.
    posting = Posting(operator, day, f"acc:{uuid4().hex[:24]}", [line])
    with receiving(operator_lock(operator)) as now:
        post_exposure(share, [posting], Cause.ADJUSTMENT, now, reference=reason)
        details = {"share": share, "day": day.isoformat(), "amount_eur": f"{amount_eur:f}"}
        journal.record(actor, "post adjustment", operator, now, reason=reason, **details)
