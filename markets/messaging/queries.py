from django.db.models import QuerySet

from markets.common.actors import Actor
from markets.common.keeping import once_per_request
from markets.common.models import Notice, Submission
from markets.common.outbox import STAFF
from markets.common.prepared import count_of, prepared


def submissions_of(actor: Actor) -> QuerySet[Submission]:
    """Those of the actor's operator; all for staff."""
    if actor.is_staff:
        return Submission.objects.all()
    # Staff's rows have no operator, and neither has a user who belongs to none.
    return Submission.objects.filter(operator=actor.operator).exclude(operator=STAFF)


def notices_of(actor: Actor) -> QuerySet[Notice]:
    """Those addressed to the actor's operator, or to staff."""
    if actor.is_staff:
        return Notice.objects.filter(operator=STAFF)
    return Notice.objects.filter(operator=actor.operator).exclude(operator=STAFF)


def unread_notices_of(actor: Actor) -> QuerySet[Notice]:
    return notices_of(actor).filter(read_at=None)


def unread_count(actor: Actor) -> int:
    return _unread_count(actor)[0][0]


@once_per_request
@prepared
def _unread_count(actor: Actor) -> QuerySet:
    return count_of(unread_notices_of(actor))
