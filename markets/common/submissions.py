"""The path of every document: read, stamp, store whole or not at all, acknowledge."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor
from markets.common.faults import Fault, Forbidden, Refused, Unavailable, gettext_noop
from markets.common.models import Submission
from markets.common.outbox import announce_acknowledgement
from markets.common.stamps import receiving
from markets.common.tables import Document, Findings, Items, Layout, Records, Table, read_table

# Each round finds the faulty items of one stage of the checks, and tries the others again.
MAX_ROUNDS = 20


@dataclass
class Receipt:
    """What became of a table's rows."""

    stored: int = 0
    skipped: int = 0
    # Rows that are refused without blocking the others, such as late ones.
    refused: Findings = field(default_factory=Findings)
    notes: list[Fault] = field(default_factory=list)


def submit(
    actor: Actor,
    kind: str,
    document: Document,
    layout: Layout | Callable[[], Table],
    store: Callable[[Table, Submission], Receipt],
    *,
    locks: Iterable[str] = (),
    alone: bool = False,
    check: Callable[[Table], object] | None = None,
) -> Submission:
    """Returns the acknowledgement, a rejection too. `store` raises `Refused` to refuse it all.

    For a file that is more than one table, a function that reads it stands for the layout.
    Where some rows can't be read, `check` finds the faults that `store` would in the others.
    """
    submission = _blank(actor, kind, document)
    try:
        if isinstance(document, Items) and isinstance(layout, Layout):
            take = partial(_store_by_item, document, layout, store)
        else:
            read = partial(read_table, document, check=check, check_sound=False)
            table = read(layout) if isinstance(layout, Layout) else layout()
            submission.note_data = Submission.as_data(table.notes)
            take = partial(store, table)
        with receiving(*locks, alone=alone) as submission.received_at:
            submission.status = Submission.Status.ACCEPT
            submission.save()
            _acknowledge(actor, submission, take(submission), document)
    except (Forbidden, Unavailable):
        raise
    except Refused as refusal:
        _reject(actor, submission, Refused(_placed(refusal.faults, document), refusal.total))
    return submission


def refuse_unread(actor: Actor, kind: str, document: Document, refusal: Refused) -> Submission:
    """Acknowledges a file from which no table could be taken."""
    submission = _blank(actor, kind, document)
    _reject(actor, submission, refusal)
    return submission


def _store_by_item(
    items: Items,
    layout: Layout,
    store: Callable[[Table, Submission], Receipt],
    submission: Submission,
) -> Receipt:
    """Stores the items that have no fault. The receipt counts items, not rows."""
    receipt = Receipt()
    for _ in range(MAX_ROUNDS):
        if not items.standing:
            break
        try:
            with transaction.atomic():
                stored = store(read_table(items.sound(), layout), submission)
        except Unavailable:
            raise
        except Refused as refusal:
            items.refuse(refusal.all_faults)
        else:
            items.leave_out(stored.refused.faults)
            receipt = Receipt(len(items.standing), notes=[*map(items.on_line, stored.notes)])
            break
    else:
        message = gettext_noop("The file has too many kinds of fault for this item to be checked.")
        items.refuse([Fault("too_many_faults", message)])
    faults = [*items.refused.values(), *(late[0] for late in items.late.values())]
    receipt.refused.extend(faults, len(faults))
    return receipt


def _blank(actor: Actor, kind: str, document: Document) -> Submission:
    return Submission(
        operator=actor.operator,
        username=actor.username,
        door=actor.door,
        kind=kind,
        file_name="".join(filter(str.isprintable, document.name))[:255],
    )


def _placed(faults: list[Fault], document: Document) -> list[Fault]:
    if isinstance(document, Items) or not (isinstance(document, Records) and document.lines):
        return faults
    return [replace(f, row=document.lines[f.row - 1]) if f.row else f for f in faults]


def _acknowledge(
    actor: Actor, submission: Submission, receipt: Receipt, document: Document
) -> None:
    if not receipt.stored and not receipt.skipped:
        receipt.refused.raise_if_any()
    if receipt.refused:
        submission.status = Submission.Status.PARTIAL
    submission.stored_count = receipt.stored
    submission.skipped_count = receipt.skipped
    submission.fault_count = receipt.refused.total
    submission.fault_data = Submission.as_data(_placed(receipt.refused.faults, document))
    submission.note_data += Submission.as_data(receipt.notes)
    _file(actor, submission)


@transaction.atomic
def _reject(actor: Actor, submission: Submission, refusal: Refused) -> None:
    # Any row saved before the refusal was rolled back with it.
    submission.pk = None
    submission.received_at = submission.received_at or clock.now()
    submission.status = Submission.Status.REJECT
    submission.fault_count = refusal.total
    submission.fault_data = Submission.as_data(refusal.faults)
    _file(actor, submission)


def _file(actor: Actor, submission: Submission) -> None:
    submission.save()
    announce_acknowledgement(submission)
    journal.record(
        actor,
        f"submit {submission.kind}",
        f"submission {submission.pk}",
        submission.received_at,
        status=submission.status,
        stored=submission.stored_count,
    )
