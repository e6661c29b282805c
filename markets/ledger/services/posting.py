"""The one way into the ledger."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from markets.common.archived import refuse_archived
from markets.common.bulk import insert_rows
from markets.common.calendar import flow_day, monday_of
from markets.common.locks import lock_operators
from markets.common.wiring import wiring
from markets.ledger.models import STANDING, LedgerLine, WeekTotal
from markets.ledger.queries import standing, stored_rows
from markets.ledger.rules.amounts import UNTAXED, Amount
from markets.ledger.rules.rows import Row, rows_of
from markets.registry.queries.fleet import narrowed


class Posted(NamedTuple):
    added: int
    reversed: int


@transaction.atomic
def post(
    day: date,
    source: str,
    amounts: Iterable[Amount],
    at: datetime,
    *,
    operators: Collection[str] | None = None,
    units: Collection[str] | None = None,
) -> Posted:
    """These are now all of the source's amounts for the day, or all for these operators or units.

    A line that is still right stays. Any other is reversed, and the new amount gets a new line,
    with the VAT code of the one that it corrects.

    It takes the operators' locks. The caller keeps out any other posting of the same source.
    """
    refuse_archived(day, day, today=flow_day(at))
    wanted = rows_of(amounts)
    operators, units = (None if each is None else set(each) for each in (operators, units))
    lines = standing(day, source)
    if operators is not None:
        lines = narrowed(lines, "operator", list(operators))
    if units is not None:
        lines = narrowed(lines, "unit", list(units))
    codes = {row.operator for row in wanted.values()}
    lock_operators(codes.union(lines.values_list("operator", flat=True).distinct()))

    reversals, replaced_rates = [], {}
    for line_id, row in stored_rows(lines):
        if (operators is None or row.operator in operators) and (
            units is None or row.unit in units
        ):
            if row.key in wanted and wanted[row.key].is_like(row):
                del wanted[row.key]
            else:
                reversals.append(row.reversal(line_id))
                replaced_rates[row.key] = row.rate
    rates = wiring().vat_rates(codes) if wanted else {}
    added = [
        row.at_rate(replaced_rates.get(key) or rates.get(row.operator, {}).get(row.side, UNTAXED))
        for key, row in wanted.items()
    ]
    _insert(day, source, reversals + added, at)
    return Posted(len(added), len(reversals))


@transaction.atomic
def tax_again(operator: str, lines: QuerySet[LedgerLine], at: datetime) -> None:
    """After a change of the operator's VAT codes: corrects the lines that bear another."""
    lock_operators([operator])
    rates = wiring().vat_rates([operator]).get(operator, {})
    own = lines.filter(STANDING, operator=operator)
    for day, source in list(own.order_by("day", "source").values_list("day", "source").distinct()):
        rows: list[Row] = []
        for line_id, row in stored_rows(own.filter(day=day, source=source)):
            if (rate := rates.get(row.side, UNTAXED)) != row.rate:
                rows += (row.reversal(line_id), row.at_rate(rate))
        _insert(day, source, rows, at)


def settle(operator: str, share: str, monday: date, cents: int) -> None:
    """A payment settles this much more of the week's sum. The caller holds the operator's lock."""
    if cents:
        week = {"operator_id": operator, "share": share, "week": monday}
        total, _ = WeekTotal.objects.get_or_create(**week, defaults={"gross_cents": 0})
        total.settled_cents += cents
        total.save(update_fields=["settled_cents"])


def _insert(day: date, source: str, rows: Sequence[Row], at: datetime) -> None:
    week = monday_of(day)
    insert_rows(LedgerLine, Row._fields, rows, day=day, week=week, source=source, posted_at=at)
    sums: Counter[tuple[str, str]] = Counter()
    for row in rows:
        if row.share:
            sums[row.operator, row.share] += row.gross_cents
    kept = WeekTotal.objects.filter(week=week, operator__in={operator for operator, _ in sums})
    for operator, share, cents in kept.values_list("operator", "share", "gross_cents"):
        if (operator, share) in sums:
            sums[operator, share] += cents
    WeekTotal.objects.bulk_create(
        (
            WeekTotal(operator_id=operator, share=share, week=week, gross_cents=cents)
            for (operator, share), cents in sums.items()
        ),
        update_conflicts=True,
        unique_fields=["operator", "week", "share"],
        update_fields=["gross_cents"],
    )
