"""Keeps each unit's statement in step with its results, commands and secondary energy."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime

from markets.balancing.models import BalancingCommand, SecondaryUse, UnitResult, UnitStatement
from markets.balancing.rules.pay import settle
from markets.balancing.rules.values import Command, Statement
from markets.common.wiring import wiring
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
