"""Takes a Schedule document, and answers with an Acknowledgement."""

from markets.common.actors import Actor, require_trader
from markets.common.faults import Refused
from markets.common.intake.acknowledging import refuse_unread
from markets.common.intake.originals import sent_as
from markets.common.models import Submission
from markets.common.tables import Upload
from nominations.entsoe.acknowledgement import REASONS, VERDICTS, acknowledgement
from nominations.entsoe.revisions import Revision
from nominations.entsoe.schedule import Schedule
from nominations.services.submit import submit_nominations

__all__ = ["REASONS", "VERDICTS", "submit_schedule"]


def submit_schedule(actor: Actor, upload: Upload) -> tuple[Submission, bytes]:
    """The actor decides whose nominations they are, whatever sender the document names."""
    require_trader(actor)
    schedule = Schedule(upload)
    revision = Revision(schedule)
    try:
        records = schedule.records()
    except Refused as refusal:
        submission = refuse_unread(actor, "nominations", upload, refusal)
    else:
        with sent_as(upload):
            submission = submit_nominations(actor, records, then=revision.keep)
    return submission, acknowledgement(schedule, submission, revision.late)
