from datetime import datetime

from django.db.models import QuerySet

from markets.common.actors import Actor
from markets.common.portal.contributions import Panel
from markets.common.prepared import prepared
from markets.messaging.queries import unread_count, unread_notices_of
from markets.messaging.tables import NoticeRow

NOTICES_ON_DESK = 4


def unread_notices(actor: Actor, now: datetime) -> Panel:
    total = unread_count(actor)
    rows = [NoticeRow(notice) for notice in _newest_unread(actor)] if total else []
    return Panel("messaging/unread.html", {"rows": rows, "total": total})


@prepared
def _newest_unread(actor: Actor) -> QuerySet:
    return unread_notices_of(actor)[:NOTICES_ON_DESK]
