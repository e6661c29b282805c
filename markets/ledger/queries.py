"""Reads of the ledger. A total is always a sum of lines."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum

from markets.common.actors import Actor
from markets.common.quantities import from_cents, to_decimal
from markets.ledger.models import STANDING, LedgerLine
from markets.ledger.rules.periods import WH_DECIMALS
from markets.ledger.rules.rows import Row
from markets.ledger.rules.terms import CHARGES

_SUMS = {
    "traded_wh": Sum("energy_wh", filter=~Q(item__in=sorted(CHARGES)), default=0),
    "net": Sum("net_cents", default=0),
    "vat": Sum("vat_cents", default=0),
    "gross": Sum("gross_cents", default=0),
}


class Total(NamedTuple):
    """The energy is what was sold less what was bought. Charges on it don't count it again."""

    energy_mwh: Decimal
    net_eur: Decimal
    vat_eur: Decimal
    gross_eur: Decimal


def lines_of(
    actor: Actor, first_day: date = date.min, last_day: date = date.max
) -> QuerySet[LedgerLine]:
    """An operator's own lines, or everyone's for staff, by day and in the order of posting."""
    lines = LedgerLine.objects.filter(day__range=(first_day, last_day)).order_by("day", "id")
    return lines if actor.is_staff else lines.filter(operator=actor.operator)


def standing(day: date, source: str) -> QuerySet[LedgerLine]:
    return LedgerLine.objects.filter(STANDING, day=day, source=source)


def total(lines: QuerySet[LedgerLine]) -> Total:
    return _total(*lines.aggregate(**_SUMS).values())


def totals_by(lines: QuerySet[LedgerLine], *fields: str) -> dict[tuple[Any, ...], Total]:
    """In one query, and in the order of these fields."""
    rows = lines.order_by(*fields).values_list(*fields).annotate(**_SUMS)
    return {row[: len(fields)]: _total(*row[len(fields) :]) for row in rows}


def _total(energy_wh: int, *amounts_cents: int) -> Total:
    return Total(to_decimal(energy_wh, WH_DECIMALS), *map(from_cents, amounts_cents))


def stored_rows(lines: QuerySet[LedgerLine]) -> Iterator[tuple[int, Row]]:
    for line_id, *columns in lines.order_by("id").values_list("id", *Row._fields):
        yield line_id, Row(*columns)
