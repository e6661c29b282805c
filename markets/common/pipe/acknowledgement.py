"""The functional acknowledgement (FA): the status of a file, and of each item in its order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache

from markets.common.faults import Fault, gettext_noop
from markets.common.models import Submission
from markets.common.pipe.envelope import Partner, reject_information, write_envelope
from markets.common.pipe.reading import Contents
from markets.common.xml import Element, element

ROOT = "PIPEFunctionalAcknowledgement"
ACCEPT, PARTIAL, REJECT = "Accept", "Partial", "Reject"


class Verdict:
    """What became of a file whose tables have been submitted."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.by_item: Mapping[int, Sequence[Fault]] = contents.faults()
        self.in_part = contents.standing_in_part()
        self.of_file = contents.refusal.faults if contents.refusal else []
        self.item_count = len(contents.entries)
        self.refused_count = len(self.by_item) - len(self.in_part)

    @property
    def status(self) -> str:
        if self.refused_count == self.item_count:
            return REJECT
        return PARTIAL if self.by_item else ACCEPT

    def faults(self) -> Iterator[Fault]:
        yield from self.of_file
        for faults in self.by_item.values():
            yield from faults

    def write(
        self, to: Partner, reference: str, at: datetime, translate: Callable[[str], str] = str
    ) -> bytes:
        return write_envelope(
            self._elements(translate),
            to,
            reference,
            at,
            ROOT,
            OriginalReferenceNumber=self.contents.envelope.reference or None,
            Status=self.status,
        )

    def _elements(self, translate: Callable[[str], str]) -> Iterator[Element]:
        translate = cache(translate)
        yield from (_rejection(fault, translate) for fault in self.of_file)
        for number, entry in enumerate(self.contents.entries, 1):
            faults = self.by_item.get(number, ())
            yield element(
                "TransactionAcknowledgement",
                [_rejection(fault, translate) for fault in faults],
                Status=PARTIAL if number in self.in_part else REJECT if faults else ACCEPT,
                Position=number,
                PIPTransactionType=entry.element,
                OriginalReferenceNumber=entry.reference,
                MarketParticipantNumber=entry.code,
            )
        for note in self.contents.notes():
            yield reject_information(note.code, _text(note, translate), "Remark")


def write_fa(submission: Submission, to: Partner, translate: Callable[[str], str] = str) -> bytes:
    """Of a document that came by any door, as its one item. DTF 04 PCE, 2 and 3."""
    causes = [reject_information(f.code, f.describe(translate)) for f in submission.faults]
    entry = element(
        "TransactionAcknowledgement",
        causes,
        Status=submission.status,
        Position=1,
        PIPTransactionType=submission.kind,
    )
    reference, at = f"ACK-{submission.pk}", submission.received_at
    return write_envelope([entry], to, reference, at, ROOT, Status=submission.status)


def _rejection(fault: Fault, translate: Callable[[str], str]) -> Element:
    return reject_information(fault.code, _text(fault, translate))


def _text(fault: Fault, translate: Callable[[str], str]) -> str:
    line = fault.row and translate(gettext_noop("line %(line)s")) % {"line": fault.row}
    place = ", ".join(part for part in (line, fault.column) if part)
    cause = fault.cause(translate)
    return f"{place}: {cause}" if place else cause
