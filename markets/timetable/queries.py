"""Rulebooks and gates are public, so their reads take no actor. Runs are for staff."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from markets.common.actors import Actor, require_staff
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Refused
from markets.common.keeping import kept
from markets.common.models import MarketClock
from markets.common.prepared import prepared
from markets.common.revisions import setup_version
from markets.timetable.models import GateMove, Rulebook, Run
from markets.timetable.rules.gates import Gate, GateKind, gates_of, with_moves
from markets.timetable.rules.order import dependencies
from markets.timetable.rules.parameters import Rules
from markets.timetable.rules.rulebooks import FIRST_DAYS, no_rulebook

_DAY_BYTES = 100_000


@dataclass(frozen=True)
class MarketDay:
    day: date
    rulebook: str
    rules: Rules
    gates: dict[str, Gate]

    def of_kind(self, *kinds: GateKind) -> list[Gate]:
        """In the timetable's order, which for the gates of single periods is the periods'."""
        return [gate for gate in self.gates.values() if gate.kind in kinds]


class Amendment(NamedTuple):
    """What staff made of the result of an auction's gate."""

    day: date
    gate: str
    is_annulled: bool
    at: datetime
    reason: str


def rulebook_on(day: date, as_of: datetime | None = None) -> Rulebook:
    if not (in_force := _rulebook(day, as_of)):
        raise Refused(no_rulebook(day))
    return in_force[0]


def unscheduled_newest() -> str | None:
    """The built-in rulebook of today's market, if this site has never scheduled it."""
    newest = max(FIRST_DAYS, key=FIRST_DAYS.__getitem__)
    return None if Rulebook.objects.filter(base=newest).exists() else newest


def nomination_minutes(day: date) -> int:
    return rulebook_on(day).rules.nominations.minutes


def rules_on(day: date) -> Rules | None:
    """None for a day before the first rulebook, which only imported history has."""
    try:
        return rulebook_on(day).rules
    except Refused:
        return None


def market_day(day: date, as_of: datetime | None = None) -> MarketDay:
    return _market_day(day, as_of)


def reasons_for_moves(day: date) -> dict[str, str]:
    """By the name of each gate that staff have moved."""
    return dict(GateMove.objects.current().filter(day=day).values_list("gate", "reason"))


def gates_after(now: datetime) -> list[Gate]:
    """The gates still to come, up to those of the day after tomorrow, soonest first."""
    days = [flow_day(now) + ONE_DAY * offset for offset in range(-1, 3)]
    return [gate for gate in _gates_in_order(*days) if gate.at > now]


def gates_on(day: date) -> list[Gate]:
    """None for a day before the first rulebook."""
    try:
        return list(market_day(day).gates.values())
    except Refused:
        return []


def neighbours_of(gate: Gate) -> tuple[list[Gate], list[Gate]]:
    """The gates that this one depends on, and those that depend on it: the nearest of each kind."""
    days = (gate.day - ONE_DAY, gate.day, gate.day + ONE_DAY)
    found = dependencies(each for day in days for each in gates_on(day))

    def nearest(gates: Iterable[Gate]) -> list[Gate]:
        farthest_first = sorted(gates, key=lambda each: abs(each.at - gate.at), reverse=True)
        by_kind = {each.kind: each for each in farthest_first}
        return sorted(by_kind.values(), key=lambda each: each.at)

    return (
        nearest(earlier for earlier, later in found if later == gate),
        nearest(later for earlier, later in found if earlier == gate),
    )


def runs_of(actor: Actor) -> QuerySet[Run]:
    require_staff(actor)
    return Run.objects.all()


def since_last_tick() -> timedelta | None:
    ticked_at = MarketClock.objects.values_list("ticked_at", flat=True).get()
    return timezone.now() - ticked_at if ticked_at else None


@kept(setup_version, lambda timetable: _DAY_BYTES)
def _market_day(day: date, as_of: datetime | None) -> MarketDay:
    return _under(rulebook_on(day, as_of), day, _moves(day, as_of))


@kept(setup_version, lambda gates: 4 * _DAY_BYTES)
def _gates_in_order(*days: date) -> list[Gate]:
    rulebooks, moves = Rulebook.objects.current(), GateMove.objects.current().filter(day__in=days)
    gates: list[Gate] = []
    for day in days:
        if rulebook := next((each for each in rulebooks if each.first_day <= day), None):
            gates += _under(rulebook, day, moves).gates.values()
    return sorted(gates, key=lambda gate: gate.at)


@kept(setup_version, lambda in_force: _DAY_BYTES)
@prepared
def _rulebook(day: date, as_of: datetime | None) -> QuerySet[Rulebook]:
    return Rulebook.objects.as_of(as_of).filter(first_day__lte=day)[:1]


@prepared
def _moves(day: date, as_of: datetime | None) -> QuerySet[GateMove]:
    return GateMove.objects.as_of(as_of).filter(day=day)


def _under(rulebook: Rulebook, day: date, moves: Iterable[GateMove]) -> MarketDay:
    rules = rulebook.rules
    own = {move.gate: (move.at, move.reason) for move in moves if move.day == day}
    gates = {gate.name: gate for gate in with_moves(gates_of(day, rules), own)}
    return MarketDay(day, rulebook.name, rules, gates)
