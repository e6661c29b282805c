"""The deadline of adjustment requests, by the gates in force."""

from datetime import date, datetime

from guarantees.cover.rules.deadline import deadline
from markets.common.calendar import flow_day
from markets.timetable.queries import gates_on
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.rules.timetables import SURETIES_GATE


def is_deadline(gate: Gate) -> bool:
    return gate.kind == GateKind.GUARANTEES and gate.name != SURETIES_GATE


def deadline_in_force(requested_on: date) -> datetime:
    """The gate of the third working day after the request."""
    usual = deadline(requested_on)
    return next((gate.at for gate in gates_on(flow_day(usual)) if is_deadline(gate)), usual)
