from datetime import datetime

from markets.common import clock
from markets.common.actors import Actor
from markets.common.models import JournalEntry


def record(
    actor: Actor, action: str, subject: object, at: datetime | None = None, **details: object
) -> None:
    """Call it in the transaction of the change, so that the two stand or fall together."""
    JournalEntry.objects.create(
        at=at or clock.now(),
        username=actor.username,
        operator=actor.operator,
        door=actor.door,
        action=action,
        subject=str(subject)[:255],
        details=details,
    )
