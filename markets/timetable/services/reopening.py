"""What a remedy for a closed session does to the timetable, in the remedy's transaction."""

from datetime import datetime

from django.utils import timezone

from markets.common import journal
from markets.common.actors import Actor
from markets.common.calendar import period_start
from markets.common.faults import Fault, Refused, gettext_noop
from markets.timetable.models import GateMove, Run
from markets.timetable.rules.gates import Gate
from markets.timetable.services.planning import replan_from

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


def require_reopenable(gate: Gate, to: datetime, now: datetime) -> None:
    if not now < to <= period_start(gate.day, gate.quarters[0]):
        message = gettext_noop("The new gate must lie between now and the start of delivery.")
        raise Refused(Fault("bad_instant", message, column="at"))


def reopen_gate(actor: Actor, gate: Gate, to: datetime, reason: str, now: datetime) -> None:
    """Moves a gate that has closed, and plans all its runs afresh."""
    require_reopenable(gate, to, now)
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
    GateMove.objects.current().filter(day=gate.day, gate=gate.name).update(superseded_at=now)
    move = GateMove.objects.create(
        day=gate.day, gate=gate.name, at=to, reason=reason, received_at=now
    )
    replan_from(gate.day)
    journal.record(actor, "reopen gate", move, now, to=to, reason=reason)
