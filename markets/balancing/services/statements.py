"""Keeps each unit's statement in step with its results, commands and secondary energy."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime

from markets.balancing.models import BalancingCommand, SecondaryUse, UnitResult, UnitStatement
from markets.balancing.rules.amounts import SOURCE, pay_amounts
from markets.balancing.rules.pay import settle
from markets.balancing.rules.values import Command, Statement
from markets.common.locks import lock_operators
from markets.common.wiring import wiring
from markets.ledger.rules.amounts import Amount
from markets.ledger.services.posting import post
from markets.registry.queries.fleet import narrowed


def commands_on(day: date, codes: Collection[str]) -> dict[str, list[Command]]:
    """By unit, in the order of their starts."""
    rows = narrowed(BalancingCommand.objects.current().filter(day=day), "unit", list(codes))
    commands = defaultdict(list)
    for command in rows.order_by("start").values_list("command", flat=True):
        commands[command.unit].append(command)
    return commands


def settled(day: date, results: Collection[UnitResult]) -> list[Statement]:
    """With the commands and secondary energy that stand now."""
    codes = [result.unit_id for result in results]
    commands = commands_on(day, codes)
    used = narrowed(SecondaryUse.objects.current().filter(day=day), "unit", codes)
    secondary = dict(used.values_list("unit", "hours"))
    return [settle(r.unit_day, commands[r.unit_id], secondary.get(r.unit_id, ())) for r in results]


def restate(day: date, results: Collection[UnitResult], at: datetime) -> None:
    """Call it under `RESULTS_LOCK`, in the transaction of the change."""
    codes = [result.unit_id for result in results]
    stated = narrowed(UnitStatement.objects.current().filter(day=day), "unit", codes)
    standing = {row.unit_id: row for row in stated}
    replaced, versions = [], []
    for result, statement in zip(results, settled(day, results), strict=True):
        unit, earlier = result.unit_id, standing.get(result.unit_id)
        if earlier and earlier.statement == statement:
            continue
        # A run that was overdue takes effect at its gate, but never before what it replaces.
        if earlier:
            replaced.append(earlier.pk)
            at = max(at, earlier.received_at)
        versions.append(
            UnitStatement(unit_id=unit, day=day, bsp_id=result.bsp_id, statement=statement)
        )
    for version in versions:
        version.received_at = at
    UnitStatement.objects.supersede(replaced, at)
    UnitStatement.objects.bulk_create(versions)
    for react in wiring().on_programmes if versions else ():
        react(day)
    if versions:
        post(day, SOURCE, amounts_of(versions), at, units=[each.unit_id for each in versions])


def lock_payees(days: Collection[date]) -> None:
    """Before restating several days, since the operators' locks are asked for all at once."""
    results = UnitResult.objects.filter(session__day__in=days)
    lock_operators(results.values_list("bsp", flat=True).distinct())


def amounts_of(rows: Iterable[UnitStatement]) -> list[Amount]:
    return [amount for row in rows for amount in pay_amounts(row.bsp_id, row.statement)]
