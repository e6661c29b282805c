"""An operator declares, amends and withdraws its guarantees. DTF 04 PCE, section 4.3."""

from datetime import date, datetime
from decimal import Decimal

from guarantees.cover.models import Cause, Guarantee
from guarantees.cover.services.recalculation import recalculate_or_refuse
from markets.common import journal
from markets.common.actors import Actor, require, require_manager
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.arrival import receiving_on_arrival
from markets.common.locks import operator_lock
from markets.common.outbox import STAFF, post_notices
from markets.common.quantities import to_cents
from markets.common.stamps import receiving
from markets.registry.services.validation import validate

Status = Guarantee.Status


def declare_guarantee(
    actor: Actor,
    operator: str,
    kind: str,
    amount_eur: Decimal,
    reference: str = "",
    first_day: date | None = None,
    last_day: date | None = None,
) -> Guarantee:
    """It counts once staff confirm that it has arrived."""
    require_keeper(actor, operator)
    guarantee = Guarantee(
        operator_id=operator,
        kind=kind,
        amount_eur=amount_eur,
        reference=reference,
        first_day=first_day,
        last_day=last_day,
    )
    with receiving_on_arrival(operator_lock(operator)) as now:
        return _declare(actor, guarantee, now)


def amend_surety(
    actor: Actor, surety: Guarantee, amount_eur: Decimal, last_day: date | None = None
) -> Guarantee:
    """Declares a new amount and expiry. The surety stands as it is until staff confirm them."""
    require_keeper(actor, surety.operator_id)
    with receiving_on_arrival(operator_lock(surety.operator_id)) as now:
        surety.refresh_from_db()
        if not surety.can_be_amended:
            message = gettext_noop("Only a confirmed or expired surety can be amended.")
            raise Refused(Fault("not_amendable", message))
        _refuse_while_amended(surety)
        amendment = Guarantee(
            operator_id=surety.operator_id,
            kind=surety.kind,
            amount_eur=amount_eur,
            reference=surety.reference,
            first_day=surety.first_day,
            last_day=last_day,
            replaces=surety,
        )
        return _declare(actor, amendment, now)


def withdraw_guarantee(
    actor: Actor, guarantee: Guarantee, amount_eur: Decimal | None = None
) -> Guarantee:
    """All of it, or a part. It stops counting at once, and staff are told to return it.

    Returns what is left of it, or the withdrawn guarantee if nothing is.
    """
    require_keeper(actor, guarantee.operator_id)
    with receiving(operator_lock(guarantee.operator_id)) as now:
        guarantee = Guarantee.objects.get(pk=guarantee.pk)
        if guarantee.status != Status.CONFIRMED:
            message = gettext_noop("Only a confirmed guarantee can be withdrawn.")
            raise Refused(Fault("not_confirmed", message))
        _refuse_while_amended(guarantee)
        taken_eur = guarantee.amount_eur if amount_eur is None else amount_eur
        if not 0 < taken_eur <= guarantee.amount_eur:
            message = gettext_noop("Give an amount above 0, and at most %(most_eur)s €.")
            facts = {"most_eur": f"{to_cents(guarantee.amount_eur):f}"}
            raise Refused(Fault("out_of_range", message, facts, column="amount_eur"))
        left = _take_from(guarantee, taken_eur)
        recalculate_or_refuse(guarantee.operator_id, Cause.GUARANTEE, now, guarantee.reference)
        journal.record(actor, "withdraw guarantee", guarantee.pk, now, amount_eur=f"{taken_eur:f}")
        _tell_staff("cover/withdrawn", guarantee, taken_eur, now)
        return left


def require_keeper(actor: Actor, operator: str) -> None:
    if not actor.is_staff:
        require_manager(actor)
        require(actor.operator == operator, gettext_noop("These are another operator's."))


def refuse_surety_of_public_administration(guarantee: Guarantee) -> None:
    """Section 4.3, footnote 2."""
    if guarantee.kind == Guarantee.Kind.SURETY and guarantee.operator.is_public_administration:
        message = gettext_noop("A public administration may give deposits only.")
        raise Refused(Fault("deposits_only", message, column="kind"))


def _declare(actor: Actor, guarantee: Guarantee, now: datetime) -> Guarantee:
    guarantee.declared_at = now
    validate(guarantee)
    refuse_surety_of_public_administration(guarantee)
    if guarantee.last_day and guarantee.last_day < flow_day(now):
        message = gettext_noop("That day has passed.")
        raise Refused(Fault("day_passed", message, column="last_day"))
    guarantee.save()
    amount = f"{guarantee.amount_eur:f}"
    journal.record(actor, "declare guarantee", guarantee.pk, now, amount_eur=amount)
    if not actor.is_staff:
        _tell_staff("cover/declared", guarantee, guarantee.amount_eur, now)
    return guarantee


def _refuse_while_amended(guarantee: Guarantee) -> None:
    if Guarantee.objects.filter(replaces=guarantee, status=Status.DECLARED).exists():
        message = gettext_noop("An amendment of this surety awaits review.")
        raise Refused(Fault("amendment_pending", message))


def _take_from(guarantee: Guarantee, taken_eur: Decimal) -> Guarantee:
    left = Guarantee.objects.get(pk=guarantee.pk)
    is_whole = taken_eur == guarantee.amount_eur
    guarantee.status = Status.WITHDRAWN if is_whole else Status.REPLACED
    guarantee.save(update_fields=["status"])
    if is_whole:
        return guarantee
    left.pk, left._state.adding = None, True
    left.amount_eur -= taken_eur
    left.replaces = guarantee
    validate(left)
    left.save()
    return left


def _tell_staff(kind: str, guarantee: Guarantee, amount_eur: Decimal, at: datetime) -> None:
    facts = {
        "id": guarantee.pk,
        "operator": guarantee.operator_id,
        "amount_eur": f"{to_cents(amount_eur):f}",
    }
    post_notices(kind, str(guarantee.pk), {STAFF: facts}, at)
