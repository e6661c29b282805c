"""Warns before a capacity runs out or a surety expires, at the level that the operator has set."""

from collections.abc import Sequence
from datetime import datetime

from guarantees.cover.models import Guarantee, Share, Terms
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.rules.capacity import Capacity
from markets.common.calendar import flow_day
from markets.common.outbox import post_notices
from markets.common.quantities import to_cents


def warn_if_low(terms: Terms, share: str, capacity: Capacity, at: datetime) -> None:
    """At most once a day. A negative capacity gets an adjustment request instead."""
    if capacity.capacity_eur < 0 or not capacity.is_low(terms.warning_percent):
        return
    facts = {
        "share": str(Share(share).label),
        "capacity_eur": f"{to_cents(capacity.capacity_eur):f}",
        "percent": terms.warning_percent,
    }
    key = f"{terms.operator_id} {share} {flow_day(at)}"
    post_notices(
        "cover/low_capacity", key, {terms.operator_id: facts}, at, merge=lambda first, _: first
    )


def warn_of_expiries(sureties: Sequence[Guarantee], at: datetime) -> None:
    """Once for each surety."""
    terms = terms_of({surety.operator_id for surety in sureties})
    for surety in sureties:
        code = surety.operator_id
        if surety.expires_within(terms[code].warning_days, flow_day(at)):
            facts = {
                "reference": surety.reference,
                "amount_eur": f"{to_cents(surety.amount_eur):f}",
                "last_day": str(surety.last_day),
            }
            post_notices("cover/expiring", str(surety.pk), {code: facts}, at)
