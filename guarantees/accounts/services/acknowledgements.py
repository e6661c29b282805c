"""Functional acknowledgements, filed in the download area. DTF 04 PCE, 2 and 3."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from guarantees.accounts.models import Transaction
from guarantees.accounts.services.validity import Terms
from markets.common.actors import Actor
from markets.common.faults import Fault, Refused
from markets.common.intake.acknowledging import file_step
from markets.common.models import Submission

REQUEST, CONFIRMATION, REFUSAL = "pce-request", "pce-confirmation", "pce-refusal"
CANCELLATION, CET_OFFERS = "pce-cancellation", "cet-offers"


class Rejected(Refused):
    """A refusal whose acknowledgement has been filed."""

    def __init__(self, refusal: Refused, acknowledgement: Submission) -> None:
        super().__init__(refusal.faults, refusal.total)
        self.acknowledgement = acknowledgement


def accept(
    actor: Actor,
    to: str,
    kind: str,
    at: datetime,
    note: Fault,
    deal: Transaction | None = None,
    more_notes: Sequence[Fault] = (),
) -> Submission:
    revoked = int(kind == CANCELLATION)
    return file_step(
        actor, to, kind, at, notes=[note, *more_notes], revoked=revoked, **_concerning(deal)
    )


def reject(
    actor: Actor,
    to: str,
    kind: str,
    at: datetime,
    faults: Sequence[Fault],
    total: int = 0,
    deal: Transaction | Terms | None = None,
) -> Submission:
    return file_step(actor, to, kind, at, faults=faults, total=total, **_concerning(deal))


def _concerning(deal: Transaction | Terms | None) -> dict[str, Any]:
    if deal is None or deal.first_day > deal.last_day:
        return {}
    days = [(deal.first_day, deal.last_day)]
    return {"flow_days": days, "subject": "matching_code", "codes": [deal.matching_code]}
