"""The order of gates: which must close before which. It goes by their kinds, never their names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

from markets.common.calendar import ONE_DAY, clock_label, flow_day, local_instant, period_start
from markets.common.faults import Fault, gettext_noop
from markets.timetable.rules.gates import Gate, GateKind

Kind = GateKind
Key: TypeAlias = tuple[date, str]

# In any timetable, a gate of the first kind precedes those of the second that share a period.
ALWAYS = (
    (Kind.PCE_TRANSACTIONS, Kind.CET_OFFERS),
    (Kind.CET_OFFERS, Kind.DAY_AHEAD),
    (Kind.DAY_AHEAD, Kind.INTRADAY),
    (Kind.DAY_AHEAD, Kind.PRELIMINARY_CHECK),
    (Kind.DAY_AHEAD, Kind.CONTINUOUS),
    (Kind.DAY_AHEAD, Kind.MSD),
    (Kind.DAY_AHEAD, Kind.NOMINATIONS),
    (Kind.INTRADAY, Kind.NOMINATIONS),
    (Kind.CONTINUOUS, Kind.NOMINATIONS),
    (Kind.CONTINUOUS, Kind.CONTINUOUS_CLOSE),
    (Kind.TECHNICAL_DATA, Kind.MSD),
    (Kind.MSD_OFFERS, Kind.MSD),
)
# The same, but only for the pairs that the rulebook itself puts in that order.
AS_PLANNED = (
    (Kind.INTRADAY, Kind.CONTINUOUS_PAUSE),
    (Kind.INTRADAY, Kind.PRELIMINARY_CHECK),
    (Kind.PRELIMINARY_CHECK, Kind.MSD),
    (Kind.NOMINATIONS, Kind.MSD),
    (Kind.MSD, Kind.MB),
    (Kind.MB, Kind.MSD),
)
# A day's gates of these kinds close in the order of their list. Each builds on the one before,
# and an hour of MI-XBID closes with its first quarter.
IN_TURN = (Kind.INTRADAY, Kind.MSD, Kind.MB, Kind.CONTINUOUS)
# These close day after day. A request for several days is judged at the gate of its first, and
# a predefined offer stands in from the next MGP on.
DAY_AFTER_DAY = (Kind.PCE_TRANSACTIONS, Kind.DAY_AHEAD)

# A job's results hold from its gate, so what reads them must close later. These publish nothing.
_WITHOUT_RESULTS = (Kind.CONTINUOUS, Kind.TECHNICAL_DATA, Kind.MSD_OFFERS)
# These take nothing in, but decide what is delivered.
_DECIDING = (Kind.TECHNICAL_DATA, Kind.MSD, Kind.MB)


def key_of(gate: Gate) -> Key:
    return gate.day, gate.name


class Dependency(NamedTuple):
    earlier: Gate
    later: Gate

    @property
    def may_coincide(self) -> bool:
        return self.earlier.kind in _WITHOUT_RESULTS

    def holds(self, earlier_at: datetime, later_at: datetime) -> bool:
        return earlier_at < later_at or (earlier_at == later_at and self.may_coincide)

    def fault(self, earlier_at: datetime, later_at: datetime, column: str | None) -> Fault:
        message = gettext_noop("%(earlier)s (%(at)s) must close before %(later)s (%(later_at)s).")
        if self.may_coincide:
            message = gettext_noop(
                "%(earlier)s (%(at)s) can't close after %(later)s (%(later_at)s)."
            )
        elif self.later.kind == Kind.INTRADAY:
            message = gettext_noop(
                "%(earlier)s (%(at)s) must close before the next auction, %(later)s (%(later_at)s)."
            )
        names = [
            gate.name if self.earlier.day == self.later.day else f"{gate.name} {gate.day}"
            for gate in self
        ]
        facts = {"earlier": names[0], "at": written(earlier_at)}
        facts |= {"later": names[1], "later_at": written(later_at)}
        return Fault("out_of_order", message, facts, column=column)


def dependencies(gates: Iterable[Gate]) -> list[Dependency]:
    """Among the gates of any days, each day's in its timetable's order. Moves don't change them."""
    by_day: dict[date, dict[GateKind, list[Gate]]] = defaultdict(lambda: defaultdict(list))
    for gate in gates:
        by_day[gate.day][gate.kind].append(gate)
    found = [each for of_kind in by_day.values() for each in _within_day(of_kind)]
    for day, of_kind in by_day.items():
        if next_day := by_day.get(day + ONE_DAY):
            for kind in DAY_AFTER_DAY:
                found += map(Dependency._make, product(of_kind[kind], next_day[kind]))
    return found


def _within_day(of_kind: Mapping[GateKind, list[Gate]]) -> Iterator[Dependency]:
    for first, second in (*ALWAYS, *AS_PLANNED):
        is_always = (first, second) in ALWAYS
        for earlier, later in product(of_kind[first], of_kind[second]):
            if _overlap(earlier.quarters, later.quarters) and (
                is_always or earlier.planned_at < later.planned_at
            ):
                yield Dependency(earlier, later)
    for kind in IN_TURN:
        yield from map(Dependency._make, pairwise(of_kind[kind]))


def _overlap(some: range, others: range) -> bool:
    return some.start < others.stop and others.start < some.stop


def latest_close(gate: Gate) -> datetime:
    """The start of its delivery; for a gate that only reviews, that of its last period."""
    is_binding = gate.opens_at is not None or gate.kind in _DECIDING
    return period_start(gate.day, gate.quarters[0 if is_binding else -1])


def is_fixed(gate: Gate) -> bool:
    """The review at midnight follows the calendar, by which sureties start and expire."""
    return gate.kind == Kind.GUARANTEES and gate.planned_at == local_instant(gate.day)


def fault_in_window(gate: Gate, at: datetime, column: str | None = None) -> Fault | None:
    """Why this gate can't close at that instant, whatever the others do."""
    bound = at
    if gate.opens_at and at <= gate.opens_at:
        message = gettext_noop("%(name)s must close after it opens (%(at)s).")
        bound = gate.opens_at
    elif at > latest_close(gate):
        message = gettext_noop("%(name)s can't close beyond the start of its delivery (%(at)s).")
        bound = latest_close(gate)
    elif gate.kind != Kind.GUARANTEES or at == gate.planned_at:
        return None
    elif is_fixed(gate):
        message = gettext_noop("Sureties start and expire at midnight, so that gate doesn't move.")
    elif at <= local_instant(gate.day):
        message = gettext_noop("The deadline of adjustment requests stays within its own day.")
    else:
        return None
    return Fault("bad_instant", message, {"name": gate.name, "at": written(bound)}, column=column)


def faults_in_order(gates: Sequence[Gate], column: str | None = None) -> list[Fault]:
    """All that is wrong with these gates as they stand."""
    faults = [fault for gate in gates if (fault := fault_in_window(gate, gate.at, column))]
    for each in dependencies(gates):
        earlier, later = each
        if not each.holds(earlier.at, later.at):
            faults.append(each.fault(earlier.at, later.at, column))
        elif _awaits_to_open(each) and later.opens_at and later.opens_at < earlier.at:
            message = gettext_noop("MI-XBID can't open before %(name)s closes (%(at)s).")
            facts = {"name": earlier.name, "at": written(earlier.at)}
            if (fault := Fault("out_of_order", message, facts, column=column)) not in faults:
                faults.append(fault)
    return faults


def _awaits_to_open(dependency: Dependency) -> bool:
    """MI-XBID trades the room that MGP leaves on the links."""
    return (dependency.earlier.kind, dependency.later.kind) == (Kind.DAY_AHEAD, Kind.CONTINUOUS)


def written(instant: datetime) -> str:
    return f"{flow_day(instant)} {clock_label(instant)}"
