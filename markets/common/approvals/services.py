"""Proposes, approves and declines remedies."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor, require, require_staff
from markets.common.approvals.models import Proposal
from markets.common.approvals.remedies import Remedy, all_remedies
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.outbox import STAFF, post_notices
from markets.common.tables import Upload

State = Proposal.State


@transaction.atomic
def propose(
    actor: Actor,
    remedy: str,
    arguments: Mapping[str, Any],
    reason: str,
    upload: Upload | None = None,
) -> Proposal:
    """What would be refused now is refused now, so that no colleague is asked in vain."""
    require_staff(actor)
    _require_reason(reason)
    proposal = Proposal.objects.create(
        remedy=_remedy(remedy).name,
        arguments=dict(arguments),
        file_name="".join(filter(str.isprintable, upload.name))[:255] if upload else "",
        content=upload.content if upload else b"",
        reason=reason,
        proposed_by=actor.username,
        proposed_at=clock.now(),
    )
    # The dry run must read the arguments as the approval will: back from JSON.
    proposal.refresh_from_db(fields=["arguments"])
    with transaction.atomic():
        proposal.outcome = dict(_remedy(remedy).carry_out(actor, proposal))
        transaction.set_rollback(True)
    proposal.save(update_fields=["outcome"])
    at = proposal.proposed_at
    journal.record(
        actor, "propose", proposal, at, id=proposal.pk, reason=reason, arguments=proposal.arguments
    )
    facts = {"id": proposal.pk, "proposer": actor.username, "reason": reason}
    post_notices("approvals/proposed", str(proposal.pk), {STAFF: facts}, at)
    return proposal


@transaction.atomic
def approve(actor: Actor, proposal: Proposal) -> Proposal:
    """Carries the remedy out. If that is refused by now, the proposal stays open."""
    require_staff(actor)
    message = gettext_noop("Another member of staff must approve what you proposed.")
    require(actor.username != proposal.proposed_by, message)
    pending = _pending(proposal)
    outcome = _remedy(pending.remedy).carry_out(actor, pending)
    return _decide(actor, pending, State.APPROVED, outcome)


@transaction.atomic
def decline(actor: Actor, proposal: Proposal, reason: str) -> Proposal:
    """Its proposer may too, to withdraw it."""
    require_staff(actor)
    _require_reason(reason)
    return _decide(actor, _pending(proposal), State.DECLINED, {"reason": reason})


def _pending(proposal: Proposal) -> Proposal:
    locked = Proposal.objects.select_for_update().get(pk=proposal.pk)
    if locked.state != State.PENDING:
        raise Refused(Fault("wrong_state", gettext_noop("The proposal is no longer open.")))
    return locked


def _decide(actor: Actor, proposal: Proposal, state: State, outcome: Mapping[str, Any]) -> Proposal:
    proposal.state, proposal.outcome = state, dict(outcome)
    proposal.decided_by, proposal.decided_at = actor.username, clock.now()
    proposal.save(update_fields=["state", "outcome", "decided_by", "decided_at"])
    journal.record(
        actor,
        f"proposal {state}",
        proposal,
        proposal.decided_at,
        id=proposal.pk,
        proposed_by=proposal.proposed_by,
        outcome=proposal.outcome,
    )
    return proposal


def _remedy(name: str) -> Remedy:
    if remedy := all_remedies().get(name):
        return remedy
    raise Refused(
        Fault("unknown_code", gettext_noop("There is no remedy %(name)s."), {"name": name})
    )


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused(Fault("missing_value", gettext_noop("Give a reason."), column="reason"))
