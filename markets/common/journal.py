from datetime import datetime

from django.utils import translation

from markets.common import clock
from markets.common.actors import Actor
from markets.common.models import JournalEntry


def record(
    actor: Actor, action: str, subject: object, at: datetime | None = None, **details: object
) -> None:
    """Call it in the transaction of the change, so that the two stand or fall together."""
    # One language, so that a search finds a subject whoever acted on it.
    with translation.override("en"):
        named = str(subject)[:255]
    JournalEntry.objects.create(
        at=at or clock.now(),
        username=actor.signature,
        operator=actor.operator,
        door=actor.door,
        action=action,
        subject=named,
        details=details,
    )
