from datetime import datetime

from markets.common.actors import Actor
from markets.common.portal.contributions import Panel
from markets.messaging.queries import unread_notices_of
from markets.messaging.tables import NoticeRow

NOTICES_ON_DESK = 4


def unread_notices(actor: Actor, now: datetime) -> Panel:
    unread = unread_notices_of(actor)
    rows = [NoticeRow(notice) for notice in unread[:NOTICES_ON_DESK]]
    return Panel("messaging/unread.html", {"rows": rows, "total": unread.count()})
