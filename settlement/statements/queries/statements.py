"""Closed statements, and the lines that none of them holds yet."""

from datetime import date

from django.db.models import Max, Q, QuerySet

from markets.common.actors import Actor
from markets.common.calendar import local_instant
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from settlement.statements.models import Statement
from settlement.statements.rules.closing import closes_on, last_closed, spans_to_close


def statements_of(actor: Actor) -> QuerySet[Statement]:
    """An operator's own, or everyone's for staff."""
    statements = Statement.objects.all()
    return statements if actor.is_staff else statements.filter(operator=actor.operator)


def statements_within(actor: Actor, span: Span) -> QuerySet[Statement]:
    """Those that have any of these days."""
    return statements_of(actor).filter(first_day__lte=span.last_day, last_day__gte=span.first_day)


def statement_holding(line: LedgerLine) -> Statement | None:
    able = Statement.objects.filter(
        operator=line.operator_id,
        counterparty=line.counterparty,
        last_day__gte=line.day,
        mark__gte=line.pk,
    )
    return able.order_by("sequence").first()


def latest_statements(counterparty: str) -> dict[str, Statement]:
    """By operator."""
    of_each = Statement.objects.filter(counterparty=counterparty).order_by().values("operator")
    latest = Statement.objects.filter(pk__in=of_each.annotate(latest=Max("id")).values("latest"))
    return {statement.operator_id: statement for statement in latest}


def spans_owed(
    operator: str, counterparty: str, latest: Statement | None, today: date
) -> list[Span]:
    """The weeks or months for which this operator has yet to get a statement."""
    last_day = last_closed(counterparty, today).last_day
    if latest and latest.last_day >= last_day:
        return []
    lines = LedgerLine.objects.filter(
        operator=operator, counterparty=counterparty, day__lte=last_day
    )
    if latest:
        # A correction that came after that closing waits for the next, as its payment does.
        closing = local_instant(closes_on(counterparty, last_day))
        corrections = Q(id__gt=latest.mark, posted_at__lt=closing)
        lines = lines.filter(Q(day__gt=latest.last_day) | corrections)
    days = lines.values_list("day", flat=True).distinct()
    return spans_to_close(counterparty, days, latest.last_day if latest else date.min, today)
