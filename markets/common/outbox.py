"""Posts notices, in the transaction of what they report. `messaging` delivers them."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from markets.common.locks import lock
from markets.common.models import Notice

Facts: TypeAlias = dict[str, Any]

STAFF = ""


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
