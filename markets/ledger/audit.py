"""Holds the ledger's lines to what the markets have worked out again, and to each other."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from django.db.models import Sum

from markets.common.calendar import monday_of
from markets.common.quantities import from_cents
from markets.ledger.models import LedgerLine, WeekTotal
from markets.ledger.queries import standing, stored_rows
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.rows import Row, rows_of
from markets.ledger.wording import SHARES


def misposted(day: date, source: str, amounts: Iterable[Amount]) -> Iterator[str]:
    """How the source's standing lines differ from these amounts."""
    expected = rows_of(amounts)
    for line_id, row in stored_rows(standing(day, source)):
        if not (wanted := expected.pop(row.key, None)):
            yield f"ledger line {line_id}, {_name(row)}, has no source"
        elif not wanted.is_like(row):
            right = f"{from_cents(wanted.net_cents)} €"
            yield f"ledger line {line_id}, {_name(row)}, is not what the results give: {right}"
    for row in expected.values():
        yield f"the ledger lacks {_name(row)}"


def audit_lines(day: date) -> Iterator[str]:
    """Each line's VAT and week, and that each reversal undoes its line exactly."""
    lines = LedgerLine.objects.filter(day=day)
    rows = dict(stored_rows(lines))
    for line_id, row in rows.items():
        if row != row.at_rate(row.rate):
            yield f"the VAT or the gross amount of line {line_id} is not what its rate gives"
        if row.reverses is not None:
            undone = rows[row.reverses].reversal(row.reverses) if row.reverses in rows else None
            if not (undone and undone.is_like(row) and undone.rate == row.rate):
                yield f"line {line_id} does not undo line {row.reverses}"
    for line_id, week in lines.values_list("id", "week"):
        if week != monday_of(day):
            yield f"line {line_id} is not in the week of its day"


def audit_totals(day: date) -> Iterator[str]:
    """The running sums of this day's week. One query reads both, so no posting comes between."""
    monday = monday_of(day)
    lines = LedgerLine.objects.filter(day__range=(monday, monday + timedelta(days=6)))
    summed = lines.exclude(share="").values_list("operator", "share").annotate(Sum("gross_cents"))
    kept = WeekTotal.objects.filter(week=monday).values_list("operator", "share", "gross_cents")
    found = Counter(
        (code, share, int(cents)) for code, share, cents in summed.union(kept, all=True)
    )
    for code, share in sorted({row[:2] for row, count in found.items() if count != 2}):
        yield f"the {SHARES[share]} total of {code}'s week is not the sum of its lines"


def _name(row: Row) -> str:
    subject = row.portfolio or row.unit or row.reference
    return f"{row.operator}'s {row.item} on {row.market}" + (f" for {subject}" if subject else "")
