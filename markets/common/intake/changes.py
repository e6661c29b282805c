"""What a document changes, and whether its sender could have seen what it overwrites.

A document is refused where it would undo a change made after its page was read, or after it
arrived. Elsewhere it is stored, in a version that is never stamped before the one it replaces.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl
from django.db.models import Q, QuerySet

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.arrival import real_arrival
from markets.common.intake.kinds import DocumentKind, Receipt, Sending
from markets.common.models import Replacement, Submission
from markets.common.series import MAX_DAYS
from markets.common.tables import Table
from markets.common.versioning import CURRENT, IDS_PER_STATEMENT

Key: TypeAlias = tuple[object, ...]
# The export's lines, by the cell that they belong to.
Lines: TypeAlias = dict[Key, list[tuple[object, ...]]]

CODE = "changed_meanwhile"
STALE = gettext_noop(
    "%(name)s: this has been changed since your page was read. See what stands, and send it again."
)
OVERTAKEN = gettext_noop("%(name)s: a document that arrived later has changed this already.")
# With more codes than this, reading the whole day is quicker than naming them.
_FEW_CODES = 1000


class _Version(NamedTuple):
    pk: int
    received_at: datetime
    superseded_at: datetime | None


class Watch:
    """Make it under the locks, before the table is stored. `conclude` follows the storing."""

    def conclude(self, receipt: Receipt) -> None:
        """Raises `Refused` if something unseen was overwritten, and notes what was replaced."""


def watching(sending: Sending, table: Table, seen: datetime | None) -> Watch:
    replaces = sending.kind.replaces
    if replaces and replaces.versions:
        days = [first for first, last in sending.kind.flow_days(sending, table)]
        versions = replaces.versions(sending, days[:MAX_DAYS])
        return _VersionWatch(sending, table, replaces.cell, versions, seen)
    if replaces and seen:
        _refuse_after_another(sending.submission, seen)
    return Watch()


class _VersionWatch(Watch):
    def __init__(
        self,
        sending: Sending,
        table: Table,
        cell: tuple[str, ...],
        versions: QuerySet,
        seen: datetime | None,
    ) -> None:
        self.sending, self.table, self.cell, self.versions = sending, table, cell, versions
        since = min(seen or sending.at, sending.at)
        self.message = STALE if since < sending.at else OVERTAKEN
        known = self._read(CURRENT | Q(superseded_at__gt=since))
        self.standing = {each.pk for each in known if not each.superseded_at}
        self.known_to_sender = self.standing
        if seen or real_arrival():
            self.known_to_sender = {each.pk for each in known if each.received_at <= since}
            stamps = (each.superseded_at or each.received_at for each in known)
            sending.submission.received_at = max([sending.at, *stamps])

    def conclude(self, receipt: Receipt) -> None:
        now_standing = {each.pk for each in self._read(CURRENT)}
        Replacement.objects.create(
            submission_id=self.sending.submission.pk,
            model=self.versions.model._meta.label,
            old_ids=np.array(sorted(self.standing - now_standing), dtype=np.int64),
            new_ids=np.array(sorted(now_standing - self.standing), dtype=np.int64),
        )
        if self.known_to_sender == self.standing and receipt.unchanged is not None:
            return
        if now_standing >= self.standing >= self.known_to_sender and now_standing != self.standing:
            # Nothing that stood was touched.
            return
        before, after = self._difference(self.standing, now_standing)
        changed = _differing(before, after)
        unseen = _differing(*self._difference(self.known_to_sender, self.standing))
        if overwritten := changed & unseen:
            self._refuse(overwritten)
        if receipt.unchanged is None:
            receipt.unchanged = max(receipt.stored - self._rows_naming(changed).height, 0)
            receipt.revoked = sum(max(len(before[key]) - len(after[key]), 0) for key in changed)

    def _read(self, which: Q) -> list[_Version]:
        """Of the units or portfolios that the table names."""
        versions, subject = self.versions.filter(which), self.sending.kind.subject
        if not hasattr(versions.model, subject):
            return [_Version(*row) for row in versions.values_list(*_Version._fields)]
        codes = set(self.table.frame[subject].drop_nulls().unique())
        if len(codes) <= _FEW_CODES:
            versions = versions.filter(**{f"{subject}__in": codes})
        rows = versions.values_list(subject, *_Version._fields)
        return [_Version(*row) for code, *row in rows if code in codes]

    def _difference(self, old: set[int], new: set[int]) -> tuple[Lines, Lines]:
        lines_of = partial(exported_lines, self.sending.kind, self.versions, self.cell)
        return lines_of(old - new), lines_of(new - old)

    def _rows_naming(self, keys: Collection[Key]) -> pl.DataFrame:
        """An empty cell means what was said beside the table, or else any value."""

        @cache
        def narrowed_to(given: tuple[int, ...]) -> set[Key]:
            return {tuple(key[place] for place in given) for key in keys}

        # A chosen day is that of all rows but the predefined ones, so it tells none apart.
        defaults = [None if name == "day" else self.sending.options.get(name) for name in self.cell]
        names = []
        for row in self.table.frame.select(self.cell).iter_rows():
            key = [default if x is None else x for x, default in zip(row, defaults, strict=True)]
            given = tuple(place for place, value in enumerate(key) if value is not None)
            names.append(tuple(key[place] for place in given) in narrowed_to(given))
        return self.table.frame.filter(pl.Series(names, dtype=pl.Boolean))

    def _refuse(self, overwritten: set[Key]) -> None:
        subject, rows = self.sending.kind.subject, self._rows_naming(overwritten)
        if rows.is_empty():
            # A row may replace more than it names, as a block does the periods that it had.
            rows, place = self.table.frame, self.cell.index(subject) if subject in self.cell else 0
            named = rows.filter(pl.col(subject).is_in([str(key[place]) for key in overwritten]))
            rows = named if named.height else rows
        findings = self.table.findings()
        once_each = rows.unique("row", keep="first", maintain_order=True)
        findings.add_rows(once_each.with_columns(name=subject), CODE, self.message, subject)
        findings.raise_if_any()


def exported_lines(
    kind: DocumentKind, versions: QuerySet, cell: Sequence[str], ids: Collection[int]
) -> Lines:
    assert kind.export, "A kind that replaces versions must say how they are exported."
    places, pending = [kind.export.header.index(name) for name in cell], sorted(ids)
    lines: Lines = defaultdict(list)
    for start in range(0, len(pending), IDS_PER_STATEMENT):
        some = versions.filter(pk__in=pending[start : start + IDS_PER_STATEMENT])
        for line in kind.export.lines(some.order_by("pk")):
            lines[tuple(line[place] for place in places)].append(tuple(line))
    return lines


def _differing(before: Lines, after: Lines) -> set[Key]:
    return {key for key in {*before, *after} if before[key] != after[key]}


def _refuse_after_another(submission: Submission, seen: datetime) -> None:
    later = Submission.objects.filter(kind=submission.kind, received_at__gt=seen).exclude(
        Q(pk=submission.pk) | Q(stored_count=0)
    )
    for other in later.order_by("id"):
        if _share_a_day(submission.flow_days, other.flow_days) and _share_a_code(submission, other):
            message = gettext_noop(
                "%(name)s has sent such a table since your page was read: acknowledgement "
                "%(reference)s. See what stands, and send it again."
            )
            facts = {"name": other.username, "reference": f"#{other.pk}"}
            raise Refused(Fault(CODE, message, facts))


def _share_a_day(own: Iterable[list[str]], others: Collection[list[str]]) -> bool:
    return not others or any(a <= d and c <= b for a, b in own for c, d in others)


def _share_a_code(own: Submission, other: Submission) -> bool:
    """A list that is empty or cut short may hold any."""
    is_listed = all(0 < len(each.subjects) == each.subject_count for each in (own, other))
    return not is_listed or not set(own.subjects).isdisjoint(other.subjects)
