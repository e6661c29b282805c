"""What moving one gate takes: the others that must give way, so that the order holds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from markets.common.faults import Fault, gettext_noop
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.order import (
    Dependency,
    Key,
    dependencies,
    fault_in_window,
    key_of,
    latest_close,
)

# A gate that is taken along keeps the distance that the rulebook gives it, up to this much.
WIDEST_GAP = timedelta(minutes=30)


class Shift(NamedTuple):
    # As it stands before the move.
    gate: Gate
    to: datetime


@dataclass(frozen=True)
class Move:
    shift: Shift
    # The gates that must move with it, soonest first.
    along: list[Shift]
    # Why it can't move alone.
    crossings: list[Fault]
    # Why it can't move even with them.
    obstacles: list[Fault]


def plan_move(gates: Sequence[Gate], gate: Gate, to: datetime, now: datetime) -> Move:
    """A delay pushes back what depends on the gate. An advance pulls forward what it depends on.

    Only what the move would put out of order gives way, and never a gate that has closed.
    """
    if fault := _fault_in_instant(gate, to, now):
        return Move(Shift(gate, to), [], [], [fault])
    is_delay = to > gate.at
    ahead: dict[Key, list[Dependency]] = defaultdict(list)
    for each in dependencies(gates):
        ahead[key_of(each.earlier if is_delay else each.later)].append(each)

    shifts = {key_of(gate): Shift(gate, to)}
    crossings: list[Fault] = []
    pending = [key_of(gate)]
    while pending:
        mover, at = shifts[pending.pop(0)]
        for each in ahead[key_of(mover)]:
            other = each.later if is_delay else each.earlier
            other_at = shifts.get(key_of(other), Shift(other, other.at)).to
            instants = (at, other_at) if is_delay else (other_at, at)
            if each.holds(*instants):
                continue
            crossing = each.fault(*instants, column="at")
            if mover == gate:
                crossings.append(crossing)
            aside = _giving_way(each, at, is_delay)
            fault = _fault_in_giving_way(other, aside, now)
            if fault or not each.holds(*((at, aside) if is_delay else (aside, at))):
                return Move(Shift(gate, to), [], crossings, [crossing, fault or _no_room(other)])
            shifts[key_of(other)] = Shift(other, aside)
            pending.append(key_of(other))
    shift = shifts.pop(key_of(gate))
    along = sorted(shifts.values(), key=lambda each: (each.to, each.gate.at, key_of(each.gate)))
    return Move(shift, along, crossings, [])


def _giving_way(dependency: Dependency, at: datetime, is_delay: bool) -> datetime:
    earlier, later = dependency
    # Periods that close together don't push one another on through the whole day.
    gap = timedelta(0) if earlier.kind == later.kind and earlier.period else WIDEST_GAP
    gap = min(gap, abs(later.planned_at - earlier.planned_at))
    return min(at + gap, latest_close(later)) if is_delay else at - gap


def _fault_in_instant(gate: Gate, to: datetime, now: datetime) -> Fault | None:
    if to <= now:
        message = gettext_noop("A gate can move only to an instant in the future.")
        return Fault("bad_instant", message, column="at")
    return fault_in_window(gate, to, "at")


def _fault_in_giving_way(gate: Gate, to: datetime, now: datetime) -> Fault | None:
    if gate.at <= now:
        message = gettext_noop("%(name)s has closed already.")
        return Fault("out_of_order", message, {"name": gate.name}, column="at")
    return _no_room(gate) if _fault_in_instant(gate, to, now) else None


def _no_room(gate: Gate) -> Fault:
    message = gettext_noop("%(name)s can't move that far.")
    return Fault("out_of_order", message, {"name": gate.name}, column="at")
