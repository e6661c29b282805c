from collections.abc import Iterable

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor, require_trader
from markets.messaging.queries import unread_notices_of


@transaction.atomic
def mark_read(actor: Actor, notice_ids: Iterable[int]) -> int:
    """Counts those that were unread. It holds for the whole operator, so a viewer can't do it."""
    if not actor.is_staff:
        require_trader(actor)
    unread = unread_notices_of(actor)
    ids = sorted(set(notice_ids).intersection(unread.values_list("id", flat=True)))
    if ids:
        now = clock.now()
        unread.filter(pk__in=ids).update(read_at=now)
        journal.record(actor, "read notices", len(ids), now, ids=ids)
    return len(ids)
