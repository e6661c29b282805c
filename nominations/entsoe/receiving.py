"""Takes a Schedule document, and answers with an Acknowledgement."""

from collections.abc import Iterator
from re import fullmatch

from markets.common import entsoe
from markets.common.actors import Actor, require_trader
from markets.common.faults import Refused
from markets.common.models import Submission
from markets.common.submissions import refuse_unread
from markets.common.tables import Upload
from markets.common.xml import Element, Node, element
from nominations.entsoe.schedule import Schedule
from nominations.services.submit import submit_nominations

VERDICTS = {
    Submission.Status.ACCEPT: "A01",
    Submission.Status.REJECT: "A02",
    Submission.Status.PARTIAL: "A03",
}
REASONS = {
    "malformed_xml": "A94",
    "has_dtd": "A94",
    "bad_length": "A41",
    "no_such_period": "A49",
    "gate_closed": "A57",
    "unknown_unit": "A64",
}


def submit_schedule(actor: Actor, upload: Upload) -> tuple[Submission, bytes]:
    """The actor decides whose nominations they are, whatever sender the document names."""
    require_trader(actor)
    schedule = Schedule(upload)
    try:
        records = schedule.records()
    except Refused as refusal:
        submission = refuse_unread(actor, "nominations", upload, refusal)
    else:
        submission = submit_nominations(actor, records)
    reasons = [entsoe.reason(VERDICTS[Submission.Status(submission.status)])] + [
        entsoe.reason(REASONS.get(f.code, entsoe.OTHER_REASON), f"{f.code}: {f.describe()}")
        for f in submission.faults
    ]
    sender, about = _sender(actor, schedule.header), _about(schedule.header)
    return submission, entsoe.acknowledgement(sender, submission.received_at, reasons, about)


def _sender(actor: Actor, header: dict[str, Node]) -> entsoe.Party:
    named = header.get("sender_MarketParticipant.mRID")
    if named and named.attributes.get("codingScheme") == entsoe.EIC:
        return entsoe.Party(named.text, scheme=entsoe.EIC)
    return entsoe.Party(actor.operator)


def _about(header: dict[str, Node]) -> Iterator[Element]:
    """Repeats only what keeps the answer valid."""
    for name, form in (("mRID", ".{1,60}"), ("revisionNumber", "[1-9][0-9]{0,2}")):
        if name in header and fullmatch(form, header[name].text):
            yield element(f"received_MarketDocument.{name}", header[name].text)
