"""Results, commands and pay, scoped to the actor."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple, TypeVar

from django.db.models import BigIntegerField, F, Model, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from markets.balancing.models import (
    BalancingCommand,
    SecondaryUse,
    SessionResult,
    UnitResult,
    UnitStatement,
)
from markets.balancing.queries.sent import require_terna_or_staff
from markets.balancing.rules.amounts import SOURCE
from markets.balancing.rules.pay import settle
from markets.balancing.rules.values import Line, Market, Notice, Statement, Unmet
from markets.common.actors import Actor, require_registry_keeper
from markets.ledger.models import LedgerLine

Row = TypeVar("Row", bound=Model)


class StatementLine(NamedTuple):
    day: date
    unit: str
    number: int
    line: Line


class Correction(NamedTuple):
    session: str
    unit: str
    number: int
    notice: Notice


class UnmetNeed(NamedTuple):
    session: str
    unmet: Unmet


def _own(actor: Actor, rows: QuerySet[Row]) -> QuerySet[Row]:
    return rows if actor.sees_registry else rows.filter(bsp=actor.operator)


def session_names(day: date) -> list[str]:
    """Those that have run, in their order. That one has run is public."""
    return list(SessionResult.objects.filter(day=day).values_list("name", flat=True))


def sessions_of(actor: Actor, day: date) -> QuerySet[SessionResult]:
    require_terna_or_staff(actor)
    return SessionResult.objects.filter(day=day)


def unmet_needs_of(actor: Actor, day: date) -> list[UnmetNeed]:
    return [UnmetNeed(row.name, each) for row in sessions_of(actor, day) for each in row.unmet]


def results_of(actor: Actor, day: date, session: str = "") -> QuerySet[UnitResult]:
    """As this session left them, or else the latest."""
    sessions = SessionResult.objects.filter(day=day).only("id")
    chosen = (sessions.filter(name=session) if session else sessions).last()
    rows = _own(actor, UnitResult.objects.filter(session=chosen))
    return rows.prefetch_related("session").order_by("unit_id")


def corrections_of(actor: Actor, day: date, unit: str = "") -> list[Correction]:
    """What was refused or corrected, under the first session that did so."""
    rows = _own(actor, UnitResult.objects.filter(session__day=day)).order_by("unit_id", "id")
    rows = rows.filter(unit=unit) if unit else rows
    found: dict[tuple[str, str], Correction] = {}
    for name, code, unit_day in rows.values_list("session__name", "unit", "unit_day").iterator():
        for notice in unit_day.notices:
            found.setdefault((code, repr(notice)), Correction(name, code, len(found) + 1, notice))
    return list(found.values())


def all_commands_of(actor: Actor) -> QuerySet[BalancingCommand]:
    return _own(actor, BalancingCommand.objects.current()).order_by("start", "id")


def commands_seen(actor: Actor, day: date) -> QuerySet[BalancingCommand]:
    return all_commands_of(actor).filter(day=day)


def commands_after(actor: Actor, session: SessionResult) -> QuerySet[BalancingCommand]:
    """Those that stood once this session had issued its own."""
    rows = BalancingCommand.objects.as_of(_just_after(session)).filter(day=session.day)
    return _own(actor, rows).order_by("start", "id")


def statement_after(result: UnitResult, commands: Iterable[BalancingCommand]) -> Statement:
    """The unit's pay under the `commands_after` its session, without what came later."""
    used = SecondaryUse.objects.as_of(_just_after(result.session))
    hours = used.filter(day=result.session.day, unit=result.unit_id).values_list("hours", flat=True)
    return settle(result.unit_day, [each.command for each in commands], hours.first() or ())


def _just_after(session: SessionResult) -> datetime:
    return session.at + timedelta(microseconds=1)


def withdrawable(actor: Actor) -> QuerySet[BalancingCommand]:
    """With those that no longer stand, so that a second attempt is told why it is refused."""
    require_registry_keeper(actor)
    return BalancingCommand.objects.all()


def statements_of(actor: Actor, day: date) -> QuerySet[UnitStatement]:
    """Each with its lines in the ledger added up: `msd_cents`, `mb_cents` and `total_cents`."""
    rows = _own(actor, UnitStatement.objects.current().filter(day=day)).order_by("unit_id")
    billed = rows.annotate(msd_cents=_billed_cents(Market.MSD), mb_cents=_billed_cents(Market.MB))
    return billed.annotate(total_cents=F("msd_cents") + F("mb_cents"))


def _billed_cents(market: Market) -> Coalesce:
    lines = LedgerLine.objects.filter(
        day=OuterRef("day"), source=SOURCE, unit=OuterRef("unit"), market=market.value
    )
    cents = lines.values("unit").annotate(cents=Sum("net_cents")).values("cents")
    return Coalesce(Subquery(cents), 0, output_field=BigIntegerField())


def statement_lines(rows: Iterable[UnitStatement]) -> Iterator[StatementLine]:
    for row in rows:
        for number, line in enumerate(row.statement.lines, 1):
            yield StatementLine(row.day, row.unit_id, number, line)
