"""Operators: their import, suspension and reinstatement."""

from datetime import date, datetime

import polars as pl
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from markets.common import clock, journal, revisions
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.locks import operator_lock
from markets.common.models import CODE_LENGTH, Submission
from markets.common.outbox import post_notices
from markets.common.stamps import receiving
from markets.common.tables import Document, Findings, Layout, Table, code, flag, text
from markets.registry import reactions
from markets.registry.models import Operator, Registration
from markets.registry.services.codes import refuse_malformed_codes, refuse_taken, refuse_twins
from markets.registry.services.locking import locks_of_standing

OPERATORS = Layout(
    (
        code("operator", max_length=CODE_LENGTH, aliases=("code", "operatore", "codice")),
        text("name", required=False, aliases=("nome", "ragione sociale")),
        flag("is_brp", required=False),
        flag("is_bsp", required=False),
        flag("is_public_administration", required=False),
        flag("is_terna", required=False),
    ),
    key=("operator",),
)
_CANNOT_OFFER = gettext_noop("A suspended operator can't offer.")
FIELDS = ("name", "is_brp", "is_bsp", "is_public_administration", "is_terna")


def import_operators(actor: Actor, document: Document, *, only_new: bool = False) -> Submission:
    """Adds and updates operators. An empty cell leaves a known operator's value as it is."""
    return take(OPERATOR_TABLE, actor, document, only_new=only_new)


def _check(sending: Sending, table: Table) -> None:
    findings = table.findings()
    refuse_malformed_codes(table.frame, "operator", findings)
    known = list(Operator.objects.values_list("code", flat=True))
    refuse_twins(table.frame, ["operator"], known, findings)
    if sending.options.get("only_new"):
        refuse_taken(table.frame, "operator", known, findings)
    else:
        _refuse_loss_of_roles(table.frame, clock.today(), findings)
    findings.raise_if_any()


def _refuse_loss_of_roles(frame: pl.DataFrame, today: date, findings: Findings) -> None:
    """An operator keeps a role for as long as a unit, today or later, names it in that role."""
    standing = Registration.objects.current().exclude(last_day__lt=today)
    message = gettext_noop(
        "%(operator)s is still the %(name)s of units (%(count)s), such as %(unit)s. "
        "Move or end them first."
    )
    for role in ("brp", "bsp"):
        column = f"is_{role}"
        for operator, row in frame.filter(~pl.col(column)).select("operator", "row").iter_rows():
            held = standing.filter(**{role: operator, f"{role}__{column}": True})
            if units := set(held.values_list("unit", flat=True)):
                named = {"operator": operator, "name": role.upper(), "unit": min(units)}
                findings.add(
                    Fault("role_in_use", message, {**named, "count": len(units)}, row, column)
                )


def _store(sending: Sending, table: Table) -> Receipt:
    _check(sending, table)
    known = Operator.objects.in_bulk()
    changed = []
    for row in table.frame.iter_rows(named=True):
        operator = known.get(row["operator"]) or Operator(row["operator"], row["operator"])
        given = {name: row[name] for name in FIELDS if row[name] is not None}
        if operator.code not in known or any(getattr(operator, k) != v for k, v in given.items()):
            for name, value in given.items():
                setattr(operator, name, value)
            changed.append(operator)
    Operator.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["code"], update_fields=FIELDS
    )
    return Receipt(stored=len(changed), skipped=table.frame.height - len(changed))


OPERATOR_TABLE = DocumentKind(
    name="operators",
    label=_("Operators"),
    hint=_("Adds and updates operators. An empty cell leaves a value as it is."),
    description="Adds and updates operators. For staff.",
    layout=OPERATORS,
    subject="operator",
    senders=Senders.STAFF,
    locks=lambda sending, table: (),
    alone=lambda table: True,
    check=_check,
    store=_store,
    replaces=Replaces(("operator",)),
    export=Export(("operator", *FIELDS), lambda operators: operators.values_list("code", *FIELDS)),
)


def suspend(actor: Actor, operator: Operator, reason: str) -> None:
    _require_staff_and_reason(actor, reason)
    with receiving(*locks_of_standing([operator.code])) as now:
        suspend_at(actor, operator.code, reason, now)


def suspend_at(actor: Actor, code: str, reason: str, at: datetime) -> None:
    """The caller holds the operator's `locks_of_standing`."""
    if set_suspended(actor, code, True, reason, at):
        reactions.operator_suspended(code, at)


def reinstate(actor: Actor, operator: Operator, reason: str) -> None:
    _require_staff_and_reason(actor, reason)
    with receiving(operator_lock(operator.code)) as now:
        set_suspended(actor, operator.code, False, reason, now)


@transaction.atomic
def set_suspended(actor: Actor, code: str, suspended: bool, reason: str, at: datetime) -> bool:
    """Whether that changed anything."""
    operator = Operator.objects.filter(code=code, is_suspended=not suspended)
    if not operator.update(is_suspended=suspended):
        return False
    revisions.revise(revisions.STANDING)
    journal.record(actor, "suspend" if suspended else "reinstate", code, at, reason=reason)
    facts = {"suspended": suspended, "reason": reason}
    post_notices("registry/suspension", at.isoformat(), {code: facts}, at)
    return True


def _require_staff_and_reason(actor: Actor, reason: str) -> None:
    require_staff(actor)
    if not reason.strip():
        raise Refused(Fault("missing_value", gettext_noop("Give a reason."), column="reason"))


def refuse_if_suspended(operator: str, message: str = _CANNOT_OFFER) -> None:
    if Operator.objects.filter(code=operator, is_suspended=True).exists():
        raise Refused(Fault("suspended", message))
