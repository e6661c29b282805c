"""Staff schedule and withdraw rulebooks for the days still to come."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Any, TypeAlias

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import LATEST_DAY, ONE_DAY, days_between, period_count
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.outbox import STAFF, post_notices
from markets.common.stamps import receiving
from markets.common.wiring import wiring
from markets.timetable.models import GateMove, Rulebook
from markets.timetable.queries import gates_on, unscheduled_newest
from markets.timetable.rules.completeness import faults_in_gates
from markets.timetable.rules.gates import Gate, GateKind, gates_of
from markets.timetable.rules.order import DAY_AFTER_DAY, faults_in_order
from markets.timetable.rules.parameters import Rules
from markets.timetable.rules.rulebooks import BUILT_IN, FIRST_DAYS, amended
from markets.timetable.rules.timetables import fixed_gates
from markets.timetable.services.moves import FAULTS_SHOWN, move_gate
from markets.timetable.services.planning import replan_from

__all__ = [
    "RulesReaction",
    "announce_newest_rulebook",
    "check_rulebook",
    "move_gate",
    "schedule_rulebook",
    "withdraw_rulebook",
]

# From this flow day on, another rulebook may hold; the instant of the change.
RulesReaction: TypeAlias = Callable[[date, datetime], None]


def schedule_rulebook(
    actor: Actor, name: str, first_day: date, base: str, overrides: dict[str, Any] | None = None
) -> Rulebook:
    """It takes the place of any rulebook scheduled from the same day."""
    new_gates = gates_of(first_day, check_rulebook(actor, first_day, base, overrides))
    with receiving(alone=True) as now:
        _require_not_begun(first_day, now, [*gates_on(first_day), *new_gates])
        Rulebook.objects.current().filter(first_day=first_day).update(superseded_at=now)
        rulebook = Rulebook.objects.create(
            name=name, first_day=first_day, base=base, overrides=overrides or {}, received_at=now
        )
        _rules_changed(first_day, now)
        journal.record(actor, "schedule rulebook", rulebook, now, base=base, overrides=overrides)
    return rulebook


def check_rulebook(
    actor: Actor, first_day: date, base: str, overrides: dict[str, Any] | None = None
) -> Rules:
    """The rules that `schedule_rulebook` would store, or its refusal. It changes nothing."""
    require_staff(actor)
    if base not in BUILT_IN:
        message = gettext_noop("There is no built-in rulebook %(name)s.")
        raise Refused(Fault("unknown_code", message, {"name": base}, column="base"))
    if first_day > LATEST_DAY:
        message = gettext_noop("The day is too far ahead.")
        raise Refused(Fault("bad_day", message, column="first_day"))
    rules = amended(base, overrides or {})
    if faults := faults_in_gates(fixed_gates(rules), "overrides"):
        raise Refused(faults)
    new_gates = list(gates_of(first_day, rules))
    _require_not_begun(first_day, clock.now(), [*gates_on(first_day), *new_gates])
    for day in (first_day, *_unusual_days(first_day)):
        _require_no_faults(gates_of(day, rules), "overrides")
    return rules


@transaction.atomic
def announce_newest_rulebook() -> None:
    """Tells staff once of a built-in rulebook that is newer than their site."""
    if name := unscheduled_newest():
        facts = {"name": name, "first_day": FIRST_DAYS[name].isoformat()}
        post_notices("timetable/new_rulebook", name, {STAFF: facts}, clock.now())


def withdraw_rulebook(actor: Actor, rulebook: Rulebook) -> None:
    require_staff(actor)
    _require_not_begun(rulebook.first_day, clock.now(), gates_on(rulebook.first_day))
    with receiving(alone=True) as now:
        _require_not_begun(rulebook.first_day, now, gates_on(rulebook.first_day))
        Rulebook.objects.current().filter(pk=rulebook.pk).update(superseded_at=now)
        _require_not_begun(rulebook.first_day, now, gates_on(rulebook.first_day))
        _rules_changed(rulebook.first_day, now)
        journal.record(actor, "withdraw rulebook", rulebook, now)


def _rules_changed(from_day: date, at: datetime) -> None:
    _require_in_order(from_day)
    replan_from(from_day)
    for react in wiring().on_change_of_rules:
        react(from_day, at)


def _require_in_order(first_day: date) -> None:
    """On each day that can differ from the others: where a rulebook starts, or a gate was moved."""
    starts = Rulebook.objects.current().filter(first_day__gte=first_day)
    moved = GateMove.objects.current().filter(day__gte=first_day)
    days = {first_day, *starts.values_list("first_day", flat=True)}
    for day in sorted({*days, *moved.values_list("day", flat=True)}):
        # Of the days around it only the order across days is this rulebook's business.
        around = [*gates_on(day - ONE_DAY), *gates_on(day + ONE_DAY)]
        _require_no_faults([*gates_on(day), *(g for g in around if g.kind in DAY_AFTER_DAY)], None)


def _require_no_faults(gates: Sequence[Gate], column: str | None) -> None:
    if faults := faults_in_order(gates, column):
        raise Refused(faults[:FAULTS_SHOWN])


def _unusual_days(first_day: date) -> list[date]:
    """The next two on which the clocks change."""
    year = days_between(first_day, first_day + 371 * ONE_DAY)
    return [day for day in year if period_count(day, 60) != 24][:2]


def _require_not_begun(day: date, now: datetime, gates: Iterable[Gate]) -> None:
    for gate in gates:
        if gate.at <= now or (gate.kind == GateKind.NOMINATIONS and gate.is_open(now)):
            message = gettext_noop("The market day of %(day)s has begun, and keeps its rulebook.")
            raise Refused(Fault("day_begun", message, {"day": str(day)}, column="first_day"))
