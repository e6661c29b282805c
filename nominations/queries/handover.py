"""What one shift tells the next: what was sent, what the checks changed, and what is open."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property

import numpy as np
from django.db.models import Q, QuerySet

from markets.common.actors import Actor, Role
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Replacement, Submission
from markets.common.versioning import IDS_PER_STATEMENT
from markets.messaging.queries import submissions_of
from markets.registry.queries.fleet import narrowed, units_concerning
from markets.timetable.queries import rules_on
from nominations.models import FindingNote, Nomination
from nominations.queries.findings import Finding, findings_in, open_findings
from nominations.queries.history import KIND, Author, Shift
from nominations.queries.notes import Annotated, annotated, notes_of
from nominations.queries.outcome import DayOutcome, Reason
from nominations.queries.results import checks_of, stored_outcome
from nominations.rules.findings import energy_mwh
from nominations.rules.groups import NO_GROUP

USUAL_SPAN = timedelta(hours=12)
LONGEST_SPAN = timedelta(days=7)


@dataclass(frozen=True)
class Sent:
    at: datetime
    kind: str
    author: Author
    # For nominations, by unit and the largest first. None for any other kind.
    shifts: list[Shift] | None


@dataclass(frozen=True)
class UnitCut:
    day: date
    unit: str
    periods: list[int]
    energy_mwh: Decimal


@dataclass(frozen=True)
class Handover:
    actor: Actor
    since: datetime
    now: datetime

    @cached_property
    def submissions(self) -> QuerySet[Submission]:
        """The desk's own, and others' that nominated its units. Show them through `described`."""
        own = submissions_of(self.actor).filter(received_at__gte=self.since)
        others = Submission.objects.filter(pk__in=self._others_submissions())
        return (own | others).defer("fault_data", "note_data").order_by("-received_at", "-pk")

    def described(self, page: Sequence[Submission]) -> list[Sent]:
        replacements = Replacement.objects.in_bulk([s.pk for s in page if s.kind == KIND])
        return [
            Sent(
                sent.received_at,
                sent.kind,
                Author.of(sent, self.actor),
                self._shifts(sent, replacements[sent.pk]) if sent.pk in replacements else None,
            )
            for sent in page
        ]

    @cached_property
    def changed_by_checks(self) -> list[Finding]:
        """In the periods whose final check has run since."""
        return [each for day in self._checked for each in findings_in(day, self.now, is_open=False)]

    @cached_property
    def cut_to_position(self) -> list[UnitCut]:
        """A BSP or a delegate can't see the excess, but must know that its own units were cut."""
        cuts = []
        for day in self._checked:
            before_kw, after_kw = day.steps[Reason.POSITION]
            cut_kw = (before_kw - after_kw) * day.checked
            for row in np.flatnonzero(cut_kw.any(axis=1) & (day.outcome.group_of == NO_GROUP)):
                periods = (np.flatnonzero(cut_kw[row]) + 1).tolist()
                size_mwh = energy_mwh(cut_kw[row], day.rules.minutes)
                cuts.append(UnitCut(day.timetable.day, day.units[row].code, periods, size_mwh))
        return sorted(cuts, key=lambda cut: (cut.day, -cut.energy_mwh, cut.unit))

    @cached_property
    def notes(self) -> list[FindingNote]:
        return list(notes_of(self.actor).filter(written_at__gte=self.since).order_by("-pk"))

    @cached_property
    def still_open(self) -> list[Annotated]:
        today = flow_day(self.now)
        days = filter(rules_on, (today, today + ONE_DAY))
        findings = [each for day in days for each in open_findings(self.actor, day, self.now)]
        return annotated(self.actor, findings)

    @cached_property
    def _checked(self) -> list[DayOutcome]:
        periods_of: dict[date, list[int]] = defaultdict(list)
        for check in checks_of().filter(is_final=True, at__gte=self.since):
            periods_of[check.day] += check.periods
        outcomes = []
        for day, periods in sorted(periods_of.items()):
            outcome = stored_outcome(self.actor, day)
            is_new = np.isin(np.arange(1, len(outcome.basis) + 1), periods)
            outcomes.append(replace(outcome, checked=outcome.checked & is_new))
        return outcomes

    @cached_property
    def _others_versions(self) -> dict[int, str]:
        """By id, the sender of each version that came or went, if it still nominates the unit."""
        recent = Nomination.objects.filter(
            Q(received_at__gte=self.since) | Q(superseded_at__gte=self.since),
            day__gte=flow_day(self.since),
        ).exclude(nominator=self.actor.operator)
        found = {}
        for day in recent.dates("day", "day"):
            units = units_concerning(self.actor.operator, day)
            nominator_of = {
                u.code: u.nominator for u in units if u.nominator != self.actor.operator
            }
            versions = narrowed(recent.filter(day=day), "unit", list(nominator_of))
            for pk, unit, nominator in versions.values_list("pk", "unit", "nominator"):
                if nominator_of.get(unit) == nominator:
                    found[pk] = nominator
        return found

    def _others_submissions(self) -> list[int]:
        replacements = Replacement.objects.filter(
            submission__kind=KIND,
            submission__received_at__gte=self.since,
            submission__operator__in=set(self._others_versions.values()),
        )
        return [each.pk for each in replacements if any(self._visible(each, is_own=False))]

    def _visible(self, replacement: Replacement, is_own: bool) -> list[list[int]]:
        """The ids of the old versions, and of the new."""
        sides = replacement.old_ids.tolist(), replacement.new_ids.tolist()
        return [[pk for pk in ids if is_own or pk in self._others_versions] for ids in sides]

    def _shifts(self, sent: Submission, replacement: Replacement) -> list[Shift]:
        old, new = (
            {(version.day, version.unit_id): version for version in _versions(ids, sent.operator)}
            for ids in self._visible(replacement, sent.operator == self.actor.operator)
        )
        shifts = (Shift.between(old.get(place), new.get(place)) for place in {*old, *new})
        changed = (shift for shift in shifts if shift.changed.any())
        return sorted(changed, key=lambda shift: (-shift.moved_kw, shift.day, shift.unit))


def handover_of(
    actor: Actor, now: datetime, since: datetime | None = None, operator: str = ""
) -> Handover:
    """Staff name an `operator`, and read what its viewers do. For others it changes nothing."""
    since = since or (now - USUAL_SPAN).replace(second=0, microsecond=0)
    if not now - LONGEST_SPAN <= since <= now:
        message = gettext_noop("Choose an instant of the last %(days)s days.")
        raise Refused(Fault("out_of_range", message, {"days": LONGEST_SPAN.days}, column="since"))
    if actor.is_staff:
        if not operator:
            raise Refused(Fault("required", gettext_noop("Choose an operator."), column="operator"))
        actor = Actor(actor.username, actor.door, operator, Role.VIEWER)
    return Handover(actor, since, now)


def _versions(ids: list[int], nominator: str) -> Iterator[Nomination]:
    versions = Nomination.objects.filter(nominator=nominator).only("day", "unit", "quantity_kw")
    for start in range(0, len(ids), IDS_PER_STATEMENT):
        yield from versions.filter(pk__in=ids[start : start + IDS_PER_STATEMENT])
