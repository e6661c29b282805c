from collections.abc import Iterable, Mapping

from markets.common.faults import Refused
from markets.common.models import Submission
from markets.common.tables import Records


def table(rows: Iterable[Mapping[str, object]]) -> Records:
    return Records(list(rows))


def must_pass(submission: Submission) -> None:
    """The demo uses the same doors as everyone, and stops if one refuses it."""
    if submission.status != Submission.Status.ACCEPT:
        raise Refused(submission.faults)
