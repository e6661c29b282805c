"""Files every acknowledgement, with its event and the document. No other module creates one."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from django.db import transaction

from markets.common import journal
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY
from markets.common.faults import FAULTS_IN_FULL, Fault, Refused
from markets.common.intake.arrival import arrived_at
from markets.common.intake.kinds import Receipt, Sending
from markets.common.intake.originals import Original, original_of
from markets.common.models import Submission
from markets.common.outbox import announce_acknowledgement
from markets.common.tables import Document, Table
from markets.common.tables.cells import shown

# An acknowledgement lists this many codes and spans of days. The document has them all.
SUBJECTS_IN_FULL = 500
SPANS_IN_FULL = 100


def blank(actor: Actor, kind: str, file_name: str = "") -> Submission:
    return Submission(
        operator=actor.operator,
        username=actor.signature,
        door=actor.door,
        kind=kind,
        file_name="".join(filter(str.isprintable, file_name))[:255],
    )


def describe(sending: Sending, table: Table) -> None:
    """Notes the flow days, and the units or portfolios, that the table names."""
    kind = sending.kind
    codes = table.frame[kind.subject].drop_nulls().unique() if kind.subject in table.frame else ()
    _concerning(sending.submission, kind.flow_days(sending, table), kind.subject, codes)


def file_accepted(
    actor: Actor,
    submission: Submission,
    receipt: Receipt,
    faults: list[Fault],
    original: Original | None,
) -> None:
    """In the transaction that stores the table."""
    if receipt.refused:
        submission.status = Submission.Status.PARTIAL
    submission.stored_count = receipt.stored
    submission.skipped_count = receipt.skipped
    submission.revoked_count = receipt.revoked
    submission.unchanged_count = receipt.skipped + (receipt.unchanged or 0)
    submission.fault_count = receipt.refused.total
    submission.fault_data = Submission.as_data(faults)
    submission.note_data += Submission.as_data(receipt.notes)
    _file(submission, original)
    _record(actor, submission)


@transaction.atomic
def file_rejected(
    actor: Actor, submission: Submission, refusal: Refused, original: Original | None
) -> None:
    # Any row saved before the refusal was rolled back with it.
    submission.pk = None
    submission.received_at = submission.received_at or arrived_at()
    submission.status = Submission.Status.REJECT
    submission.revoked_count = submission.unchanged_count = 0
    submission.fault_count = refusal.total
    submission.fault_data = Submission.as_data(refusal.faults)
    _file(submission, original)
    _record(actor, submission)


def refuse_unread(actor: Actor, kind: str, document: Document, refusal: Refused) -> Submission:
    """Acknowledges a file from which no table could be taken."""
    submission = blank(actor, kind, document.name)
    file_rejected(actor, submission, refusal, original_of(document))
    return submission


def file_step(
    actor: Actor,
    to: str,
    kind: str,
    at: datetime,
    *,
    faults: Sequence[Fault] = (),
    total: int = 0,
    notes: Sequence[Fault] = (),
    revoked: int = 0,
    flow_days: Iterable[tuple[date, date]] = (),
    subject: str = "",
    codes: Iterable[str] = (),
) -> Submission:
    """For one act that is no table. With `faults` it is a rejection. The caller journals it."""
    is_own = actor.operator == to
    original = original_of() if is_own else None
    submission = blank(actor, kind, original.name if original else "")
    submission.operator, submission.received_at = to, at
    # One party learns what the other operator did, but not which of its users did it.
    if actor.operator and not is_own:
        submission.username = actor.operator
    submission.status = Submission.Status.REJECT if faults else Submission.Status.ACCEPT
    submission.stored_count = int(not faults)
    submission.revoked_count, submission.unchanged_count = revoked, 0
    submission.fault_count = total or len(faults)
    submission.fault_data = Submission.as_data(list(faults[:FAULTS_IN_FULL]))
    submission.note_data = Submission.as_data(list(notes))
    _concerning(submission, flow_days, subject, codes)
    _file(submission, original)
    return submission


def _concerning(
    submission: Submission, days: Iterable[tuple[date, date]], subject: str, codes: Iterable[str]
) -> None:
    spans: list[tuple[date, date]] = []
    for first, last in sorted(days):
        if spans and (first - ONE_DAY <= spans[-1][1] or len(spans) == SPANS_IN_FULL):
            spans[-1] = (spans[-1][0], max(last, spans[-1][1]))
        else:
            spans.append((first, last))
    named = sorted(codes)
    submission.flow_days = [[first.isoformat(), last.isoformat()] for first, last in spans]
    submission.subject = subject if named else ""
    submission.subjects = [_printable(code) for code in named[:SUBJECTS_IN_FULL]]
    submission.subject_count = len(named)


def _printable(code: str) -> str:
    """A rejected table may name anything."""
    return code if code.isprintable() else shown(code)


def _file(submission: Submission, original: Original | None) -> None:
    submission.document = original.kept_for(submission.operator) if original else None
    submission.save()
    announce_acknowledgement(submission)


def _record(actor: Actor, submission: Submission) -> None:
    journal.record(
        actor,
        f"submit {submission.kind}",
        f"submission {submission.pk}",
        submission.received_at,
        status=submission.status,
        stored=submission.stored_count,
    )
