"""What a remedy for a closed session does to the timetable, in the remedy's transaction."""

from datetime import datetime

from django.utils import timezone

from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.moves import Move
from markets.timetable.services.moves import move_in_timetable, require_whole, store_move

_UNDER_WAY = Fault("run_under_way", gettext_noop("The gate's run is under way. Wait for its end."))


def stand_in_for_run(actor: Actor, gate: Gate, job: str) -> None:
    """Finishes a run that failed or hasn't begun, so that those that wait for it go ahead."""
    unfinished = Run.objects.filter(day=gate.day, gate=gate.name, job=job).exclude(
        state=Run.State.DONE
    )
    unfinished.exclude(state=Run.State.RUNNING).update(
        state=Run.State.DONE,
        held_until=None,
        finished_at=timezone.now(),
        summary={"remedied_by": actor.username},
    )
    if unfinished.exists():
        raise Refused(_UNDER_WAY)


def require_reopenable(gate: Gate, to: datetime, now: datetime, take_along: bool = False) -> Move:
    """A gate can't reopen once one that depends on it has closed."""
    move = move_in_timetable(gate, to, now)
    require_whole(move, take_along)
    return move


def reopen_gate(
    actor: Actor, gate: Gate, to: datetime, reason: str, now: datetime, take_along: bool = False
) -> Move:
    """Moves a gate that has closed, and plans all its runs afresh."""
    move = require_reopenable(gate, to, now, take_along)
    runs = Run.objects.filter(day=gate.day, gate=gate.name)
    runs.exclude(state=Run.State.RUNNING).update(
        state=Run.State.WAITING,
        due_at=to,
        failures=0,
        error="",
        summary={},
        **dict.fromkeys(("first_queued_at", "held_until", "started_at", "finished_at")),
    )
    if runs.exclude(due_at=to).exists():
        raise Refused(_UNDER_WAY)
    store_move(actor, "reopen gate", move, reason, now)
    return move
