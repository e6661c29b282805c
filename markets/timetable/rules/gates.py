"""The gates of one flow day, as instants."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from markets.common.calendar import (
    QUARTER_MINUTES,
    local_instant,
    period_at,
    period_count,
    period_start,
)
from markets.timetable.rules.parameters import (
    ContinuousRules,
    FixedGate,
    GateKind,
    Moment,
    NominationRules,
    Rules,
)
from markets.timetable.rules.timetables import fixed_gates

__all__ = ["Gate", "GateKind", "gates_of", "instant_of"]

# Every order asks for its day's gates.
DAYS_REMEMBERED = 32


@dataclass(frozen=True)
class Gate:
    """What is received at or after `at` is late. `name` is unique within the flow day."""

    day: date
    name: str
    kind: GateKind
    at: datetime
    opens_at: datetime | None
    # The quarter-hours that it covers, by their numbers.
    quarters: range
    # Set where each period has a gate of its own.
    period: int | None = None
    # Where staff have moved it: the rulebook's instant, and their reason.
    moved_from: datetime | None = None
    moved_because: str = ""

    @property
    def planned_at(self) -> datetime:
        return self.moved_from or self.at

    def is_open(self, now: datetime) -> bool:
        return self.opens_at is not None and self.opens_at <= now < self.at


def instant_of(moment: Moment, day: date) -> datetime:
    return local_instant(day + timedelta(days=moment.day), moment.time)


def gates_of(day: date, rules: Rules) -> list[Gate]:
    fixed = (_on_day(gate, day) for gate in fixed_gates(rules))
    return [
        *fixed,
        *_continuous_gates(day, rules.continuous),
        *_nomination_gates(day, rules.nominations),
    ]


def with_moves(gates: Sequence[Gate], moves: Mapping[str, tuple[datetime, str]]) -> list[Gate]:
    """One day's gates, given the new instant and the reason of each that was moved.

    MI-XBID trades the room that MGP leaves on the links, so its opening waits for a late MGP.
    """
    moved = list(gates)
    if not moves:
        return moved
    for place, gate in enumerate(gates):
        if gate.name in moves:
            at, reason = moves[gate.name]
            moved[place] = replace(gate, at=at, moved_from=gate.at, moved_because=reason)
    for auction in [gate for gate in moved if gate.moved_from and gate.kind == GateKind.DAY_AHEAD]:
        for place, gate in enumerate(moved):
            if gate.kind == GateKind.CONTINUOUS and gate.opens_at and gate.opens_at < auction.at:
                moved[place] = replace(gate, opens_at=auction.at)
    return moved


def _on_day(gate: FixedGate, day: date) -> Gate:
    first_quarter = period_at(local_instant(day, time(gate.from_hour)))
    return Gate(
        day=day,
        name=gate.name,
        kind=gate.kind,
        at=instant_of(gate.closes, day),
        opens_at=instant_of(gate.opens, day) if gate.opens else None,
        quarters=range(first_quarter, period_count(day) + 1),
    )


def _period_gates(
    day: date, kind: GateKind, minutes: int, opens: Moment, lead_minutes: int
) -> Iterator[Gate]:
    """GME's 2024 consultation, 2.2.3: each period closes a fixed time before it starts."""
    opens_at = instant_of(opens, day)
    first_at = period_start(day, 1) - timedelta(minutes=lead_minutes)
    length, width = timedelta(minutes=minutes), minutes // QUARTER_MINUTES
    for period in range(1, period_count(day, minutes) + 1):
        yield Gate(
            day=day,
            name=f"{kind}-{period}",
            kind=kind,
            at=first_at + length * (period - 1),
            opens_at=opens_at,
            quarters=range((period - 1) * width + 1, period * width + 1),
            period=period,
        )


@lru_cache(DAYS_REMEMBERED)
def _nomination_gates(day: date, rules: NominationRules) -> tuple[Gate, ...]:
    kind = GateKind.NOMINATIONS
    return tuple(_period_gates(day, kind, rules.minutes, rules.opens, rules.gate_lead_minutes))


@lru_cache(DAYS_REMEMBERED)
def _continuous_gates(day: date, rules: ContinuousRules) -> tuple[Gate, ...]:
    """One for each of the shortest products, then the end of the day's trading."""
    kind, minutes = GateKind.CONTINUOUS, min(rules.minutes)
    gates = list(_period_gates(day, kind, minutes, rules.opens, rules.gate_lead_minutes))
    whole_day, end = range(1, period_count(day) + 1), GateKind.CONTINUOUS_CLOSE
    return (*gates, Gate(day, end.value, end, gates[-1].at, None, whole_day))
