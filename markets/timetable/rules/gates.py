"""The gates of one flow day, as instants."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from markets.common.calendar import (
    QUARTER_MINUTES,
    local_instant,
    period_at,
    period_count,
    period_start,
)
from markets.timetable.rules.parameters import Moment, NominationRules, Rules
from markets.timetable.rules.timetables import TIMETABLES, FixedGate, GateKind

__all__ = ["Gate", "GateKind", "gates_of", "instant_of"]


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

    def is_open(self, now: datetime) -> bool:
        return self.opens_at is not None and self.opens_at <= now < self.at


def instant_of(moment: Moment, day: date) -> datetime:
    return local_instant(day + timedelta(days=moment.day), moment.time)


def gates_of(day: date, rules: Rules) -> list[Gate]:
    fixed = (_on_day(gate, day) for gate in TIMETABLES[rules.timetable])
    return [*fixed, *_nomination_gates(day, rules.nominations)]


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


def _nomination_gates(day: date, rules: NominationRules) -> Iterator[Gate]:
    """GME's 2024 consultation, 2.2.3: each period closes a fixed time before it starts."""
    opens_at = instant_of(rules.opens, day)
    lead = timedelta(minutes=rules.gate_lead_minutes)
    width = rules.minutes // QUARTER_MINUTES
    for period in range(1, period_count(day, rules.minutes) + 1):
        yield Gate(
            day=day,
            name=f"nominations-{period}",
            kind=GateKind.NOMINATIONS,
            at=period_start(day, period, rules.minutes) - lead,
            opens_at=opens_at,
            quarters=range((period - 1) * width + 1, period * width + 1),
            period=period,
        )
