from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import uuid4

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff, require_trader
from markets.common.calendar import ROME
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.outbox import STAFF, Facts, post_notices
from markets.messaging.queries import unread_notices_of
from markets.registry.models import Operator
from markets.timetable.rules.moves import Shift

SUBJECT_LENGTH, TEXT_LENGTH = 120, 4000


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


@transaction.atomic
def announce(actor: Actor, subject: str, text: str) -> int:
    """Sends a notice to every operator, and counts them. Staff get a copy."""
    require_staff(actor)
    facts = {"subject": " ".join(subject.split()), "text": text.strip()}
    for column, longest in (("subject", SUBJECT_LENGTH), ("text", TEXT_LENGTH)):
        if not 0 < len(facts[column]) <= longest:
            message = gettext_noop("Write between 1 and %(longest)s characters.")
            raise Refused(Fault("invalid", message, {"longest": longest}, column=column))
    now, news = clock.now(), _to_all(facts)
    post_notices("messaging/announcement", uuid4().hex, news | {STAFF: facts}, now)
    journal.record(actor, "announce", facts["subject"], now, text=facts["text"])
    return len(news)


def tell_of_move(shifts: Sequence[Shift], reason: str, at: datetime) -> None:
    """One notice for each move, with the gates that went along."""
    moves = [
        {
            "day": gate.day.isoformat(),
            "gate": gate.name,
            "kind": gate.kind.value,
            "period": gate.period,
            "previous_at": gate.at.astimezone(ROME).isoformat(),
            "at": to.astimezone(ROME).isoformat(),
        }
        for gate, to in shifts
    ]
    facts = {"day": moves[0]["day"], "reason": reason, "moves": moves}
    post_notices("timetable/moved", uuid4().hex, _to_all(facts), at)


def _to_all(facts: Facts) -> dict[str, Facts]:
    return dict.fromkeys(Operator.objects.values_list("code", flat=True), facts)
