from collections.abc import Callable, Iterable, Mapping
from functools import partial

from markets.common.faults import Fault, Refused
from markets.common.models import Submission
from markets.common.tables import Records


def table(rows: Iterable[Mapping[str, object]]) -> Records:
    return Records(list(rows))


def must_pass(submission: Submission) -> None:
    """The demo uses the same doors as everyone, and stops if one refuses it."""
    if submission.status != Submission.Status.ACCEPT:
        raise Refused(submission.faults)


def send(submit: Callable[[Records], Submission], rows: Iterable[Mapping[str, object]]) -> None:
    """Without rows it sends nothing."""
    if listed := list(rows):
        must_pass(submit(table(listed)))


def for_each(operators: Iterable[str], act: Callable[[str], object]) -> None:
    """One operator's refusal doesn't stop the others. It is raised when all have had their turn."""
    try_all(partial(act, operator) for operator in operators)


def try_all(acts: Iterable[Callable[[], object]]) -> None:
    faults: list[Fault] = []
    for act in acts:
        try:
            act()
        except Refused as refusal:
            faults += refusal.faults
    if faults:
        raise Refused(faults)
