"""Takes PIPE files, hands their items to the markets, and answers each file with its FA."""

import zlib
from datetime import datetime
from hashlib import sha256
from pathlib import PureWindowsPath
from typing import NamedTuple

from django.utils.translation import gettext

from markets.common import journal
from markets.common.actors import Actor, require_trader
from markets.common.faults import FAULTS_IN_FULL, Fault, Refused, gettext_noop
from markets.common.intake.acknowledging import refuse_unread
from markets.common.intake.arrival import receiving_on_arrival, weigh, weigh_values
from markets.common.intake.originals import sent_as
from markets.common.locks import operator_lock
from markets.common.models import Submission
from markets.common.pipe.acknowledgement import Verdict
from markets.common.pipe.reading import Contents, check_items
from markets.common.tables import Upload, limits
from markets.common.tables.containers import unpack_all
from markets.common.wiring import wiring
from markets.common.xml import refusal_at
from markets.messaging.pipe.models import PipeFile, acknowledgement_name
from markets.messaging.pipe.queries import partner_of
from markets.registry.models import Operator

KIND = "pipe"
NAME_LENGTH = 200


class Answer(NamedTuple):
    # After the name under which the file came this time.
    fa_name: str
    file: PipeFile
    # The file had come before, and nothing was done again.
    is_repeat: bool


def receive(actor: Actor, upload: Upload) -> list[Answer]:
    """One file, or those of a zip in its order. Each is stored together with its answer."""
    require_trader(actor)
    weigh(upload)
    files = _read(upload)
    # Before the first is stored, since a request that is turned away stores nothing.
    weigh_values(sum(contents.row_count for contents in files))
    return [_answer(actor, contents) for contents in files]


def _read(upload: Upload) -> list[Contents]:
    """A zip that is damaged or beyond a limit is refused whole."""
    try:
        read: list[Contents] = []
        row_count = item_count = 0
        for file in unpack_all(upload):
            read.append(contents := Contents(_named(file)).read(wiring().pipe_items))
            limits.check_rows(row_count := row_count + contents.row_count)
            check_items(item_count := item_count + len(contents.entries))
    except Refused as refusal:
        read = [Contents(_named(upload))]
        read[0].refuse(refusal)
    return read


def _named(upload: Upload) -> Upload:
    """The name comes back in a zip, so it keeps no folder."""
    name = "".join(filter(str.isprintable, PureWindowsPath(upload.name).name))
    return Upload(name[-NAME_LENGTH:] or "document.xml", upload.content)


def _answer(actor: Actor, contents: Contents) -> Answer:
    upload, reference = contents.upload, contents.envelope.reference
    digest, fa_name = sha256(upload.content).hexdigest(), acknowledgement_name(upload.name)
    parties = [code for kind, rows in contents.tables.items() for code in kind.parties(actor, rows)]
    # All the locks at once: taken one by one, those of two counterparties could deadlock.
    with (
        sent_as(upload),
        receiving_on_arrival(*map(operator_lock, [actor.operator, *parties])) as now,
    ):
        held = PipeFile.objects.filter(operator=actor.operator, holds_reference=True)
        earlier = held.filter(reference=reference).first()
        if earlier and earlier.digest == digest:
            return Answer(fa_name, earlier, is_repeat=True)
        if not contents.refusal and (refusal := _objection(actor, contents, earlier)):
            contents.refuse(refusal)
        submissions = _submit(actor, contents)
        file = _file(actor, Verdict(contents), digest, now)
        file.submissions.set(submissions)
        journal.record(actor, "send PIPE file", file, now, status=file.status, sha256=digest)
    return Answer(fa_name, file, is_repeat=False)


def _objection(actor: Actor, contents: Contents, earlier: PipeFile | None) -> Refused | None:
    if earlier:
        message = gettext_noop("Another file, %(name)s, has the reference number %(reference)s.")
        facts = {"name": earlier.name, "reference": earlier.reference}
        return Refused(Fault("duplicate_reference", message, facts, column="ReferenceNumber"))
    # A code from GME's own register passes. One of ours that isn't the actor's is a mix-up.
    sender = contents.envelope.sender
    if sender and sender.text != actor.operator and Operator.objects.filter(code=sender.text):
        message = gettext_noop("The file is from %(sender)s, but you act for %(operator)s.")
        facts = {"sender": sender.text, "operator": actor.operator}
        return refusal_at(sender, "wrong_sender", message, **facts)
    return None


def _submit(actor: Actor, contents: Contents) -> list[Submission]:
    filed = [kind.submit(actor, items) for kind, items in contents.tables.items()]
    if contents.refusal or contents.strays:
        refusal = contents.refusal or Refused(contents.strays.values())
        filed.append(refuse_unread(actor, KIND, contents.upload, refusal))
    return [submission for submission in filed if submission]


def _file(actor: Actor, verdict: Verdict, digest: str, now: datetime) -> PipeFile:
    contents, faults = verdict.contents, list(verdict.faults())
    file = PipeFile.objects.create(
        operator_id=actor.operator,
        username=actor.signature,
        door=actor.door,
        name=contents.upload.name,
        reference=contents.envelope.reference,
        holds_reference=bool(contents.envelope.reference and not contents.refusal),
        digest=digest,
        received_at=now,
        status=verdict.status,
        item_count=verdict.item_count,
        refused_count=verdict.refused_count,
        fault_data=Submission.as_data(faults[:FAULTS_IN_FULL]),
        fault_count=len(faults),
        note_data=Submission.as_data(contents.notes()),
    )
    fa = verdict.write(partner_of(actor), f"FA-{file.pk}", now, gettext)
    file.compressed_fa = zlib.compress(fa)
    file.save(update_fields=["compressed_fa"])
    return file
