"""Staff move gates, and undo their moves. `rules/order.py` says what they may not cross."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import TypeAlias

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import ONE_DAY
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.stamps import receiving
from markets.common.wiring import wiring
from markets.timetable.models import GateMove
from markets.timetable.queries import gates_on, market_day
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.moves import Move, Shift, plan_move
from markets.timetable.services.planning import replan_from

# The gate that staff moved, then those taken along; the reason; the instant of the change.
MoveReaction: TypeAlias = Callable[[Sequence[Shift], str, datetime], None]

FAULTS_SHOWN = 5


def preview_move(actor: Actor, day: date, name: str, to: datetime | None = None) -> Move:
    """What `make_move` would have to take along. It changes nothing."""
    require_staff(actor)
    return _planned(day, name, to, clock.now())


def move_gate(
    actor: Actor, day: date, name: str, to: datetime, reason: str, take_along: bool = False
) -> GateMove:
    make_move(actor, day, name, to, reason, take_along)
    return GateMove.objects.filter(day=day, gate=name).latest("id")


def make_move(
    actor: Actor, day: date, name: str, to: datetime | None, reason: str, take_along: bool = False
) -> Move:
    """To this instant or, without one, back to the rulebook's, which undoes its moves."""
    require_staff(actor)
    require_whole(_planned(day, name, to, clock.now()), take_along)
    if not reason.strip():
        raise Refused(Fault("missing_value", gettext_noop("Give a reason."), column="reason"))
    with receiving(alone=True) as now:
        move = _planned(day, name, to, now)
        require_whole(move, take_along)
        store_move(actor, "move gate" if to else "undo move", move, reason, now)
    return move


def move_in_timetable(gate: Gate, to: datetime, now: datetime) -> Move:
    """Planned among the gates of every day that the move reaches."""
    step, reach = (ONE_DAY if to > gate.at else -ONE_DAY), 1
    while True:
        days = [gate.day + step * offset for offset in range(reach + 1)]
        move = plan_move([each for day in days for each in gates_on(day)], gate, to, now)
        if all(shift.gate.day != days[-1] for shift in move.along):
            return move
        reach *= 2


def require_whole(move: Move, take_along: bool) -> None:
    if move.obstacles:
        raise Refused(move.obstacles)
    if move.along and not take_along:
        message = gettext_noop("Choose another instant, or take the gates in its way along.")
        advice = Fault("out_of_order", message, column="take_along")
        raise Refused([*move.crossings[:FAULTS_SHOWN], advice])


def store_move(actor: Actor, action: str, move: Move, reason: str, now: datetime) -> None:
    """The caller keeps all other writers out."""
    shifts = [move.shift, *move.along]
    for gate, to in shifts:
        GateMove.objects.current().filter(day=gate.day, gate=gate.name).update(superseded_at=now)
        row = GateMove(day=gate.day, gate=gate.name, at=to, reason=reason, received_at=now)
        # Back at its rulebook's time a gate follows the rulebook again, so the row is only history.
        row.superseded_at = now if to == gate.planned_at else None
        row.save()
        done = action if gate == move.shift.gate else "take gate along"
        journal.record(actor, done, row, now, to=to, was=gate.at, reason=reason)
    replan_from(min(shift.gate.day for shift in shifts))
    for react in wiring().on_move_of_gates:
        react(shifts, reason, now)


def _planned(day: date, name: str, to: datetime | None, now: datetime) -> Move:
    gate = market_day(day).gates.get(name)
    if gate is None:
        raise _refusal("unknown_code", gettext_noop("That day has no such gate."), "gate")
    if gate.at <= now:
        raise _refusal("gate_closed", gettext_noop("The gate has already closed."), "gate")
    if to is None and gate.moved_from is None:
        raise _refusal("wrong_state", gettext_noop("The gate has not been moved."), "gate")
    if to == gate.at:
        raise _refusal("bad_instant", gettext_noop("The gate closes then already."), "at")
    return move_in_timetable(gate, to or gate.planned_at, now)


def _refusal(code: str, message: str, column: str) -> Refused:
    return Refused(Fault(code, message, column=column))
