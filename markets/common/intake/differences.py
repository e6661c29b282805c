"""Each value that a submission changed, before and after, in the columns of its kind's export."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from django.apps import apps
from django.db.models import Q, TextChoices
from django.utils.translation import pgettext_lazy

from markets.common.archived import refuse_archived
from markets.common.calendar import flow_day
from markets.common.intake.changes import Key, Lines, exported_lines
from markets.common.intake.kinds import Senders, all_kinds
from markets.common.models import Submission

Line: TypeAlias = tuple[object, ...]


class Change(TextChoices):
    ADDED = "added", pgettext_lazy("value", "Added")
    CHANGED = "changed", pgettext_lazy("value", "Changed")
    REMOVED = "removed", pgettext_lazy("value", "Removed")


class Difference(NamedTuple):
    """A line of the export. It is None on the side on which it didn't stand."""

    number: int
    before: Line | None
    after: Line | None

    @property
    def change(self) -> Change:
        if self.before and self.after:
            return Change.CHANGED
        return Change.ADDED if self.after else Change.REMOVED

    @property
    def line(self) -> Line:
        return self.after or self.before or ()


@dataclass(frozen=True)
class Differences:
    header: tuple[str, ...]
    # The columns that say where a value is. They are the same before and after.
    place: tuple[str, ...]
    rows: list[Difference]


def differences_of(submission: Submission) -> Differences | None:
    """None where nothing was kept by version. The caller has checked who may read it."""
    kind = all_kinds().get(submission.kind)
    if not (kind and kind.replaces and kind.export and submission.stored_count):
        return None
    # What it replaced is archived by its day of receipt, and the values by their flow days.
    for span in ((flow_day(submission.received_at),) * 2, *submission.day_spans):
        refuse_archived(*span)
    if not submission.has_changes:
        return None
    replacement = submission.replacement
    versions = apps.get_model(replacement.model).objects.all()
    if kind.senders is Senders.TRADERS:
        # What an earlier holder of the title had sent stays its own.
        versions = versions.filter(Q(submission=None) | Q(submission__operator=submission.operator))
    header = tuple(kind.export.header)
    place = tuple(name for name in header if name in (*kind.replaces.cell, *kind.layout.key))
    before, after = (
        exported_lines(kind, versions, place, ids.tolist())
        for ids in (replacement.old_ids, replacement.new_ids)
    )
    pairs = enumerate(_pairs(before, after), 1)
    return Differences(header, place, [Difference(number, *pair) for number, pair in pairs])


def _pairs(before: Lines, after: Lines) -> Iterator[tuple[Line | None, Line | None]]:
    """A place may hold several lines, as an offer's steps. Those that stay are left out."""
    differing = (key for key in {*before, *after} if before.get(key) != after.get(key))
    for key in sorted(differing, key=_empty_first):
        gone, come = list(before.get(key, ())), []
        for line in after.get(key, ()):
            if line in gone:
                gone.remove(line)
            else:
                come.append(line)
        yield from zip_longest(gone, come)


def _empty_first(key: Key) -> Key:
    return tuple(() if value is None else (value,) for value in key)
