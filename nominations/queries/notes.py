"""A desk's notes on its findings, and which findings it knows of."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from django.db.models import QuerySet

from markets.common.actors import Actor
from markets.common.prepared import prepared
from markets.common.quantities import Integers
from nominations.models import FindingNote
from nominations.queries.findings import Finding


@dataclass(frozen=True)
class Annotated:
    finding: Finding
    # The oldest first.
    notes: list[FindingNote]
    # Whose marks count: the reader's operator, or for staff the BRP.
    desk: str
    may_write: bool

    @cached_property
    def is_known(self) -> bool:
        """Whether it is marked, and in no period larger than it was then."""
        return self._known_kw is not None and not self.has_grown

    @property
    def has_grown(self) -> bool:
        if self._known_kw is None:
            return False
        signed_kw = self.finding.problem.signed_kw
        within_kw = signed_kw.clip(np.minimum(self._known_kw, 0), np.maximum(self._known_kw, 0))
        return bool((within_kw != signed_kw).any())

    @cached_property
    def _known_kw(self) -> Integers | None:
        """A mark speaks only for its own periods: open and closed ones are marked apart."""
        known_kw, periods = None, len(self.finding.problem.signed_kw)
        for note in self.notes:
            if note.operator_id != self.desk or not note.mark:
                continue
            # A new rulebook may have given the day other periods.
            if note.known_kw is None or len(note.known_kw) != periods:
                known_kw = None
            else:
                known_kw = np.where(
                    note.known_kw, note.known_kw, 0 if known_kw is None else known_kw
                )
        return known_kw


def notes_of(actor: Actor) -> QuerySet[FindingNote]:
    """A note may quote any figure, so it never reaches another operator, even on a shared unit."""
    notes = FindingNote.objects.all()
    return notes if actor.is_staff else notes.filter(operator=actor.operator)


def annotated(actor: Actor, findings: Sequence[Finding]) -> list[Annotated]:
    """In the same order, with one query at most."""
    notes = defaultdict(list)
    if days := sorted({each.day for each in findings}):
        for note in _notes_between(actor, days[0], days[-1]):
            notes[note.day, note.finding].append(note)
    return [
        Annotated(each, notes[each.day, each.key], actor.operator or each.brp, actor.may_trade)
        for each in findings
    ]


@prepared
def _notes_between(actor: Actor, first_day: date, last_day: date) -> QuerySet[FindingNote]:
    return notes_of(actor).filter(day__range=(first_day, last_day)).order_by("pk")
