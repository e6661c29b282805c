"""Holds the statements that a run closed to the ledger."""

from collections.abc import Iterator

from django.db.models import Sum

from markets.ledger.models import LedgerLine
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from settlement.statements.models import Statement
from settlement.statements.services.closing import sums_of


def audit_closing(run: Run, gate: Gate) -> Iterator[str]:
    statements = list(Statement.objects.filter(closed_at=gate.at).order_by("id"))
    if len(statements) != (closed := run.summary["statements"]):
        yield f"it closed {closed} statements, and {len(statements)} are stored"
    for statement in statements:
        yield from (f"{statement}: {line}" for line in _differences(statement))


def _differences(statement: Statement) -> Iterator[str]:
    for name, value in sums_of(statement).items():
        if (stored := getattr(statement, name)) != value:
            yield f"{name} is {stored}, and its lines give {value}"
    parties = {"operator": statement.operator_id, "counterparty": statement.counterparty}
    so_far = Statement.objects.filter(**parties, sequence__lte=statement.sequence)
    if so_far.count() != statement.sequence:
        yield "a number before it is missing"
    billed = so_far.aggregate(lines=Sum("line_count"))["lines"]
    posted = LedgerLine.objects.filter(
        **parties, day__lte=statement.last_day, id__lte=statement.mark
    ).count()
    if billed != posted:
        yield f"the statements up to it hold {billed} lines, and the ledger had {posted}"
