"""The path of every table: read, stamp, store whole or not at all, acknowledge."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any

from django.db import transaction

from markets.common.actors import Actor
from markets.common.archived import refuse_archived
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Forbidden, Refused, Unavailable
from markets.common.intake import acknowledging, arrival
from markets.common.intake.changes import watching
from markets.common.intake.items import read_by_item, store_by_item
from markets.common.intake.kinds import DocumentKind, Receipt, Sending, own_lock
from markets.common.intake.originals import original_of
from markets.common.models import Submission
from markets.common.stamps import receiving
from markets.common.tables import Document, Items, Records, Table


def take(
    kind: DocumentKind,
    actor: Actor,
    document: Document,
    day: date | None = None,
    *,
    each_alone: bool = False,
    **options: Any,
) -> Submission:
    """Returns the acknowledgement, a rejection too.

    One fault refuses the whole table, or with `each_alone` only its own item. `day` and the other
    options are for the kind's own functions.
    """
    kind.senders.require(actor)
    arrival.weigh(document)
    submission = acknowledging.blank(actor, kind.name, document.name)
    sending = Sending(kind, actor, submission, {"day": day if kind.is_dated else None, **options})
    original = original_of(document)
    try:
        table, store = _read(sending, document, each_alone or isinstance(document, Items))
        with _receiving(sending, table) as submission.received_at:
            submission.status = Submission.Status.ACCEPT
            submission.save()
            receipt = store()
            if not receipt.stored and not receipt.skipped:
                receipt.refused.raise_if_any()
            faults = _placed(receipt.refused.faults, document)
            acknowledging.file_accepted(actor, submission, receipt, faults, original)
    except (Forbidden, Unavailable):
        raise
    except Refused as refusal:
        if isinstance(document, Items):
            document.refuse(refusal.all_faults if document.standing else [])
            refusal = Refused(document.refused.values())
        faults = _placed(refusal.faults, document)
        acknowledging.file_rejected(actor, submission, Refused(faults, refusal.total), original)
    return submission


def store_share(sending: Sending, table: Table) -> Receipt:
    """One operator's rows of a table that staff sent for several, under that table's locks.

    The operator gets an acknowledgement of its own, but not the file, which has the others' rows.
    """
    whole = sending.submission
    own = acknowledging.blank(sending.actor, sending.kind.name, whole.file_name)
    own.received_at, own.status = whole.received_at, Submission.Status.ACCEPT
    share = replace(sending, submission=own)
    acknowledging.describe(share, table)
    own.save()
    receipt = _attempt(share, None, table)
    acknowledging.file_accepted(sending.actor, own, receipt, receipt.refused.faults, None)
    return receipt


@contextmanager
def rehearsing() -> Iterator[None]:
    """A preview is the real thing, rolled back, so the two can't judge differently."""
    arrival.stores_nothing()
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _read(
    sending: Sending, document: Document, by_item: bool
) -> tuple[Table, Callable[[], Receipt]]:
    """The table, and what stores it."""
    kind, attempt = sending.kind, partial(_attempt, sending, document.seen)
    content = kind.unwrap(sending, document)
    if isinstance(content, Table):
        table, store = content, partial(attempt, content)
    elif by_item:
        itemised = read_by_item(sending, content)
        table, store = itemised.table, partial(store_by_item, itemised, attempt)
    else:
        # Where some rows can't be read, the faults of the others come in the same answer.
        check = partial(_check, sending)
        table = sending.read(content, check=check, check_sound=False)
        store = partial(attempt, table)
    sending.submission.note_data = Submission.as_data(table.notes)
    acknowledging.describe(sending, table)
    arrival.weigh_values(table.frame.height)
    # Others may have to wait for these locks, so a faulty table never asks for them.
    if not by_item and (
        kind.alone(table) or [*kind.locks(sending, table)] != [*own_lock(sending, table)]
    ):
        kind.check(sending, table)
    return table, store


def _check(sending: Sending, readable: Table) -> None:
    acknowledging.describe(sending, readable)
    sending.kind.check(sending, readable)


def _receiving(sending: Sending, table: Table) -> AbstractContextManager[datetime]:
    kind = sending.kind
    locks = list(kind.locks(sending, table))
    shared = [name for name in kind.shared_locks if name not in locks]
    alone = kind.alone(table)
    if kind.gates:
        after = kind.follows(sending, table)
        return arrival.receiving_on_arrival(*locks, shared=shared, alone=alone, after=after)
    arrival.wait_for_turn()
    return receiving(*locks, shared=shared, alone=alone)


def _attempt(sending: Sending, seen: datetime | None, table: Table) -> Receipt:
    sending.kind.under_suspension(sending.actor.operator)
    stamp = sending.at
    for span in sending.submission.day_spans if sending.kind.is_dated else ():
        refuse_archived(*span, today=flow_day(stamp))
    try:
        watch = watching(sending, table, seen)
        receipt = sending.kind.store(sending, table)
        watch.conclude(receipt)
    except Refused:
        # The watch may have moved it up, and the next attempt is judged by the arrival again.
        sending.submission.received_at = stamp
        raise
    return receipt


def _placed(faults: list[Fault], document: Document) -> list[Fault]:
    """On the lines of the file that the rows were taken from. Items have placed their own."""
    if isinstance(document, Items) or not (isinstance(document, Records) and document.lines):
        return faults
    return [replace(f, row=document.lines[f.row - 1]) if f.row else f for f in faults]
