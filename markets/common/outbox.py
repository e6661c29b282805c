"""Posts notices, in the transaction of what they report. `messaging` delivers them."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple, TypeAlias

from markets.common.locks import lock
from markets.common.models import Notice, Submission
from markets.common.wiring import wiring

Facts: TypeAlias = dict[str, Any]

STAFF = ""


class Event(NamedTuple):
    """News for an operator's own systems."""

    operator: str
    type: str
    data: Facts


def post_notices(
    kind: str,
    key: str,
    facts_by_operator: Mapping[str, Facts],
    at: datetime,
    *,
    merge: Callable[[Facts, Facts], Facts] = lambda earlier, later: later,
    mail_at_most_every: timedelta = timedelta(0),
) -> None:
    """One notice per operator, kind and key: later news updates it, and the same news doesn't."""
    if not facts_by_operator:
        return
    lock(f"notices:{kind}:{key}")
    standing = {notice.operator: notice for notice in Notice.objects.filter(kind=kind, key=key)}
    news = []
    for operator, facts in sorted(facts_by_operator.items()):
        mail_due_at = at
        if earlier := standing.get(operator):
            facts = merge(earlier.facts, facts)
            if facts == earlier.facts:
                continue
            if earlier.mailed_at:
                mail_due_at = max(at, earlier.mailed_at + mail_at_most_every)
        news.append(
            Notice(
                operator=operator,
                kind=kind,
                key=key,
                facts=facts,
                updated_at=at,
                mail_due_at=mail_due_at,
            )
        )
    Notice.objects.bulk_create(
        news,
        update_conflicts=True,
        unique_fields=["kind", "key", "operator"],
        update_fields=["facts", "updated_at", "read_at", "mail_due_at"],
    )
    _announce([Event(each.operator, kind.replace("/", "."), each.facts) for each in news], at)


def announce_acknowledgement(submission: Submission) -> None:
    counts = ("stored_count", "revoked_count", "unchanged_count", "fault_count")
    names = ("id", "kind", "file_name", "status", *counts)
    data = {name: getattr(submission, name) for name in names}
    data["flow_days"] = [{"first": first, "last": last} for first, last in submission.flow_days]
    _announce([Event(submission.operator, "acknowledgement", data)], submission.received_at)


def _announce(events: Sequence[Event], at: datetime) -> None:
    if for_operators := [event for event in events if event.operator != STAFF]:
        wiring().on_events(for_operators, at)
