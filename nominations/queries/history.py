"""Who changed a unit's nominations, when and through which door."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import zip_longest

import numpy as np

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.models import Submission
from markets.common.quantities import EMPTY, Flags, Integers, to_mwh
from markets.registry.queries.fleet import in_portfolios_on, titles_on
from markets.registry.rules.titles import UnitData, UnitOnDay
from nominations.models import Nomination
from nominations.queries.findings import spans_of

KIND = "nominations"


@dataclass(frozen=True)
class Author:
    """Of another operator, a reader learns that it acted, but not which of its users did."""

    operator: str
    username: str | None = None
    door: str | None = None
    submission: Submission | None = None

    @classmethod
    def of(cls, submission: Submission, reader: Actor) -> "Author":
        if reader.is_staff or submission.operator == reader.operator:
            return cls(submission.operator, submission.username, submission.door, submission)
        return cls(submission.operator)


@dataclass(frozen=True)
class Shift:
    """How one unit's nominations of a day differ from one version to the next."""

    day: date
    unit: str
    # By period, and empty where there is no nomination.
    before_kw: Integers = field(repr=False)
    after_kw: Integers = field(repr=False)

    @classmethod
    def between(cls, old: Nomination | None, new: Nomination | None) -> "Shift":
        either = old or new
        assert either, "A shift has a version on one side at least."
        none_kw = np.full_like(either.quantity_kw, EMPTY)
        sides = (version.quantity_kw if version else none_kw for version in (old, new))
        return cls(either.day, either.unit_id, *sides)

    @cached_property
    def changed(self) -> Flags:
        return self.before_kw != self.after_kw

    @property
    def periods(self) -> list[int]:
        return (np.flatnonzero(self.changed) + 1).tolist()

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.changed)

    @property
    def before_mwh(self) -> Decimal | None:
        return self._net_mwh(self.before_kw)

    @property
    def after_mwh(self) -> Decimal | None:
        return self._net_mwh(self.after_kw)

    @property
    def moved_kw(self) -> int:
        """Summed over the periods, to rank shifts by. No nomination counts as 0."""
        before_kw, after_kw = (np.where(x == EMPTY, 0, x) for x in (self.before_kw, self.after_kw))
        return int(np.abs(after_kw - before_kw).sum())

    def values_kw(self, period: int) -> tuple[int, int]:
        return int(self.before_kw[period - 1]), int(self.after_kw[period - 1])

    def _net_mwh(self, series_kw: Integers) -> Decimal | None:
        """Of the periods that changed. None if none of them has a nomination."""
        values_kw = series_kw[self.changed & (series_kw != EMPTY)]
        if not values_kw.size:
            return None
        minutes = QUARTER_MINUTES * period_count(self.day) // len(series_kw)
        return to_mwh(int(values_kw.sum()) * minutes)


@dataclass(frozen=True)
class Edit:
    at: datetime
    # None where the nominations lapsed with their sender's title.
    author: Author | None
    shift: Shift


@dataclass(frozen=True)
class CellEdit:
    # Of its edit, from the earliest. Two may share an instant.
    number: int
    at: datetime
    author: Author | None
    period: int
    before_kw: int
    after_kw: int

    @property
    def action(self) -> str:
        if self.after_kw != EMPTY:
            return "set"
        return "revoked" if self.author else "lapsed"


def unit_seen_by(actor: Actor, day: date, code: str) -> UnitOnDay | None:
    """Another operator's unit gets the same answer as one that doesn't exist."""
    data = in_portfolios_on(day).filter(unit=code).values_list(*UnitData._fields).first()
    unit = titles_on(day).place(code, UnitData._make(data)) if data else None
    return unit if unit and (actor.is_staff or unit.concerns(actor.operator)) else None


def unit_history(actor: Actor, day: date, unit: UnitOnDay) -> list[Edit]:
    """The latest first. What an earlier holder of the title nominated stays its own."""
    versions = Nomination.objects.filter(day=day, unit=unit.code).select_related("submission")
    if not actor.is_staff:
        versions = versions.filter(nominator__in=[actor.operator, unit.nominator])
    edits = _edits(actor, list(versions.order_by("pk")))
    return [edit for edit in edits if edit.shift.changed.any()][::-1]


def cell_edits(edits: list[Edit], period: int | None = None) -> list[CellEdit]:
    """Of one period, or of all."""
    return [
        CellEdit(len(edits) - age, edit.at, edit.author, n, *edit.shift.values_kw(n))
        for age, edit in enumerate(edits)
        for n in edit.shift.periods
        if period in (None, n)
    ]


def _edits(actor: Actor, versions: list[Nomination]) -> Iterator[Edit]:
    revoker_of, earlier = _revokers(versions), None
    for version, later in zip_longest(versions, versions[1:]):
        author = Author.of(version.submission, actor)
        yield Edit(version.received_at, author, Shift.between(earlier, version))
        earlier, revoker = version, revoker_of.get(version.pk)
        goes_on = later and (later.received_at, later.nominator_id) == (
            version.superseded_at,
            version.nominator_id,
        )
        if version.superseded_at and not goes_on:
            revoking = Author.of(revoker, actor) if revoker else None
            yield Edit(version.superseded_at, revoking, Shift.between(version, None))
            earlier = None


def _revokers(versions: list[Nomination]) -> dict[int, Submission]:
    """By version, the submission that ended it. One that revokes a whole day stores no version."""
    ended = [version for version in versions if version.superseded_at]
    senders = Submission.objects.filter(
        kind=KIND,
        stored_count__gt=0,
        received_at__in={version.superseded_at for version in ended},
        operator__in={version.nominator_id for version in ended},
    )
    revokers: dict[int, Submission] = {}
    for sent in senders.exclude(revoked_count=0).select_related("replacement"):
        if hasattr(sent, "replacement"):
            ids = sent.replacement.old_ids.tolist()
        else:
            # Release 0.1.0 left only the stamp.
            ids = [version.pk for version in ended if version.superseded_at == sent.received_at]
        revokers |= dict.fromkeys(ids, sent)
    return revokers
