"""Functional acknowledgements, filed in the download area. DTF 04 PCE, 2 and 3."""

from collections.abc import Sequence
from datetime import datetime

from markets.common.actors import Actor
from markets.common.faults import FAULTS_IN_FULL, Fault, Refused
from markets.common.models import Submission

REQUEST, CONFIRMATION, REFUSAL = "pce-request", "pce-confirmation", "pce-refusal"
CANCELLATION, CET_OFFERS = "pce-cancellation", "cet-offers"


class Rejected(Refused):
    """A refusal whose acknowledgement has been filed."""

    def __init__(self, refusal: Refused, acknowledgement: Submission) -> None:
        super().__init__(refusal.faults, refusal.total)
        self.acknowledgement = acknowledgement


def accept(actor: Actor, to: str, kind: str, at: datetime, note: Fault) -> Submission:
    return _file(actor, to, kind, at, Submission.Status.ACCEPT, notes=[note])


def reject(
    actor: Actor, to: str, kind: str, at: datetime, faults: Sequence[Fault], total: int = 0
) -> Submission:
    return _file(actor, to, kind, at, Submission.Status.REJECT, faults=faults, total=total)


def _file(
    actor: Actor,
    to: str,
    kind: str,
    at: datetime,
    status: str,
    *,
    faults: Sequence[Fault] = (),
    total: int = 0,
    notes: Sequence[Fault] = (),
) -> Submission:
    # One party learns what the other operator did, but not which of its users did it.
    is_foreign = actor.operator not in ("", to)
    return Submission.objects.create(
        operator=to,
        username=actor.operator if is_foreign else actor.username,
        door=actor.door,
        kind=kind,
        received_at=at,
        status=status,
        stored_count=int(status == Submission.Status.ACCEPT),
        fault_count=total or len(faults),
        fault_data=Submission.as_data(list(faults[:FAULTS_IN_FULL])),
        note_data=Submission.as_data(list(notes)),
    )
