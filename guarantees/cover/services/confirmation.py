"""Staff confirm or reject a declaration, unless it is taken back first. DTF 04 PCE, section 5."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

from stdnum import iban as ibans

from guarantees.cover.models import Cause, Guarantee
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.services.deadlines import enforce_deadlines
from guarantees.cover.services.guarantees import (
    refuse_surety_of_public_administration,
    require_keeper,
)
from guarantees.cover.services.recalculation import recalculate, recalculate_or_refuse
from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.outbox import STAFF, post_notices
from markets.common.quantities import to_cents
from markets.common.stamps import receiving

Status = Guarantee.Status


def confirm_guarantee(
    actor: Actor,
    guarantee: Guarantee,
    arrived_at: datetime,
    value_date: date | None = None,
    iban: str = "",
) -> None:
    """A deposit needs its value date, and must come from the registered IBAN."""
    with _reviewing(actor, guarantee) as (guarantee, now):
        refuse_surety_of_public_administration(guarantee)
        if guarantee.kind == Guarantee.Kind.DEPOSIT:
            guarantee.value_date, guarantee.iban = value_date, ibans.compact(iban)
        guarantee.status, guarantee.arrived_at = Status.CONFIRMED, arrived_at
        if faults := list(_faults(guarantee, arrived_at, now)):
            raise Refused(faults)
        guarantee.save()
        code, old, today = guarantee.operator_id, guarantee.replaces, flow_day(now)
        if old:
            old.status = Status.REPLACED
            old.save(update_fields=["status"])
        if old and old.is_valid_on(today) and guarantee.amount_eur < old.amount_eur:
            recalculate_or_refuse(code, Cause.GUARANTEE, now, guarantee.reference)
        else:
            recalculate([code], Cause.GUARANTEE, now, guarantee.reference)


def reject_guarantee(actor: Actor, guarantee: Guarantee, reason: str) -> None:
    with _reviewing(actor, guarantee) as (guarantee, _):
        if not reason.strip():
            raise Refused(Fault("missing_value", gettext_noop("Give a reason."), column="reason"))
        guarantee.status, guarantee.rejection = Status.REJECTED, reason
        guarantee.save()


def take_back_declaration(actor: Actor, declared: Guarantee) -> Guarantee:
    """It takes the lock of a review, so that of the two only the first succeeds."""
    code = declared.operator_id
    require_keeper(actor, code)
    with receiving(operator_lock(code)) as now:
        guarantee = _still_declared(declared)
        guarantee.status = Status.TAKEN_BACK
        guarantee.save(update_fields=["status"])
        amount = f"{to_cents(guarantee.amount_eur):f}"
        journal.record(actor, "take back guarantee", guarantee.pk, now, amount_eur=amount)
        # In place of the notice that asked staff to review it.
        facts = {"id": guarantee.pk, "operator": code, "amount_eur": amount, "taken_back": True}
        post_notices("cover/declared", str(guarantee.pk), {STAFF: facts}, now)
        # A deadline no longer has this to wait for.
        enforce_deadlines(now, [code])
    return guarantee


def _still_declared(declared: Guarantee) -> Guarantee:
    guarantee = Guarantee.objects.get(pk=declared.pk)
    if guarantee.status == Status.TAKEN_BACK:
        raise Refused(Fault("taken_back", gettext_noop("The declaration has been taken back.")))
    if guarantee.status != Status.DECLARED:
        raise Refused(Fault("already_reviewed", gettext_noop("It has been reviewed already.")))
    return guarantee


@contextmanager
def _reviewing(actor: Actor, declared: Guarantee) -> Iterator[tuple[Guarantee, datetime]]:
    require_staff(actor)
    with receiving(operator_lock(declared.operator_id)) as now:
        guarantee = _still_declared(declared)
        guarantee.reviewed_at = now
        yield guarantee, now
        journal.record(actor, "review guarantee", guarantee.pk, now, status=guarantee.status)
        facts = {
            "amount_eur": f"{to_cents(guarantee.amount_eur):f}",
            "rejection": guarantee.rejection,
        }
        post_notices("cover/reviewed", str(guarantee.pk), {guarantee.operator_id: facts}, now)
        # A deadline that waited for this review may now suspend the operator.
        enforce_deadlines(now, [guarantee.operator_id])
    declared.refresh_from_db()


def _faults(guarantee: Guarantee, arrived_at: datetime, now: datetime) -> Iterator[Fault]:
    not_yet = gettext_noop("That is still to come.")
    if arrived_at > now:
        yield Fault("in_the_future", not_yet, column="arrived_at")
    if guarantee.kind != Guarantee.Kind.DEPOSIT:
        return
    if not guarantee.value_date:
        message = gettext_noop("A deposit needs its value date.")
        yield Fault("missing_value", message, column="value_date")
    elif guarantee.value_date > flow_day(now):
        yield Fault("in_the_future", not_yet, column="value_date")
    registered = terms_of([guarantee.operator_id])[guarantee.operator_id].iban
    if not registered:
        message = gettext_noop("The operator has no registered IBAN. Enter it in its terms first.")
        yield Fault("no_registered_iban", message, column="iban")
    elif guarantee.iban != registered:
        message = gettext_noop("A deposit must come from the operator's registered IBAN.")
        yield Fault("wrong_iban", message, column="iban")
