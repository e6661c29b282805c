"""Staff's changes to what is still to come: rulebooks and moved gates."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import Any, TypeAlias

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import LATEST_DAY, period_start
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.stamps import receiving
from markets.common.wiring import wiring
from markets.timetable.models import GateMove, Rulebook
from markets.timetable.queries import gates_on, market_day
from markets.timetable.rules.gates import Gate, GateKind, gates_of
from markets.timetable.rules.rulebooks import BUILT_IN, amended
from markets.timetable.services.planning import replan_from

# From this flow day on, another rulebook may hold; the instant of the change.
RulesReaction: TypeAlias = Callable[[date, datetime], None]


def schedule_rulebook(
    actor: Actor, name: str, first_day: date, base: str, overrides: dict[str, Any] | None = None
) -> Rulebook:
    """It takes the place of any rulebook scheduled from the same day."""
    require_staff(actor)
    if base not in BUILT_IN:
        message = gettext_noop("There is no built-in rulebook %(name)s.")
        raise Refused(Fault("unknown_code", message, {"name": base}, column="base"))
    if first_day > LATEST_DAY:
        message = gettext_noop("The day is too far ahead.")
        raise Refused(Fault("bad_day", message, column="first_day"))
    rules = amended(base, overrides or {})
    new_gates = list(gates_of(first_day, rules))
    _require_not_begun(first_day, clock.now(), [*gates_on(first_day), *new_gates])
    with receiving(alone=True) as now:
        _require_not_begun(first_day, now, [*gates_on(first_day), *new_gates])
        Rulebook.objects.current().filter(first_day=first_day).update(superseded_at=now)
        rulebook = Rulebook.objects.create(
            name=name, first_day=first_day, base=base, overrides=overrides or {}, received_at=now
        )
        _rules_changed(first_day, now)
        journal.record(actor, "schedule rulebook", rulebook, now, base=base, overrides=overrides)
    return rulebook


def withdraw_rulebook(actor: Actor, rulebook: Rulebook) -> None:
    require_staff(actor)
    _require_not_begun(rulebook.first_day, clock.now(), gates_on(rulebook.first_day))
    with receiving(alone=True) as now:
        _require_not_begun(rulebook.first_day, now, gates_on(rulebook.first_day))
        Rulebook.objects.current().filter(pk=rulebook.pk).update(superseded_at=now)
        _require_not_begun(rulebook.first_day, now, gates_on(rulebook.first_day))
        _rules_changed(rulebook.first_day, now)
        journal.record(actor, "withdraw rulebook", rulebook, now)


def move_gate(actor: Actor, day: date, name: str, to: datetime, reason: str) -> GateMove:
    require_staff(actor)
    _require_movable(day, name, to, reason, clock.now())
    with receiving(alone=True) as now:
        _require_movable(day, name, to, reason, now)
        GateMove.objects.current().filter(day=day, gate=name).update(superseded_at=now)
        move = GateMove.objects.create(day=day, gate=name, at=to, reason=reason, received_at=now)
        replan_from(day)
        journal.record(actor, "move gate", move, now, to=to, reason=reason)
    return move


def _rules_changed(from_day: date, at: datetime) -> None:
    replan_from(from_day)
    for react in wiring().on_change_of_rules:
        react(from_day, at)


def _require_movable(day: date, name: str, to: datetime, reason: str, now: datetime) -> None:
    if fault := _fault_in_move(market_day(day).gates.get(name), to, reason, now):
        raise Refused(fault)


def _fault_in_move(gate: Gate | None, to: datetime, reason: str, now: datetime) -> Fault | None:
    if gate is None:
        return Fault("unknown_code", gettext_noop("That day has no such gate."), column="gate")
    if gate.at <= now:
        return Fault("gate_closed", gettext_noop("The gate has already closed."), column="gate")
    if to <= max(now, gate.opens_at or now):
        message = gettext_noop("A gate can move only to an instant in the future, after it opens.")
        return Fault("bad_instant", message, column="at")
    last = gate.quarters[0 if gate.opens_at else -1]
    if to > period_start(gate.day, last):
        message = gettext_noop("A gate can't move beyond the start of its delivery.")
        return Fault("bad_instant", message, column="at")
    if not reason.strip():
        return Fault("missing_value", gettext_noop("Give a reason."), column="reason")
    return None


def _require_not_begun(day: date, now: datetime, gates: Iterable[Gate]) -> None:
    for gate in gates:
        if gate.at <= now or (gate.kind == GateKind.NOMINATIONS and gate.is_open(now)):
            message = gettext_noop("The market day of %(day)s has begun, and keeps its rulebook.")
            raise Refused(Fault("day_begun", message, {"day": str(day)}, column="first_day"))
