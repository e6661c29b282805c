"""Capacities of many operators at once, for services. Doors read through `own`."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from typing import TypeAlias

from django.db.models import OuterRef, Q, QuerySet, Subquery

from guarantees.cover.models import Exposure, Guarantee, Recalculation, Terms
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.rules.capacity import Capacity, Pledge
from guarantees.cover.rules.weeks import Totals, by_week
from markets.common.keeping import once_per_request
from markets.common.prepared import prepared
from markets.registry.models import Operator

SourceDay: TypeAlias = tuple[str, date]


@dataclass(frozen=True)
class Book:
    """All that one share's capacity is worked out from."""

    share: str
    terms: Terms
    pledges: list[Pledge]
    unpaid: dict[SourceDay, Totals]

    def capacity(self) -> Capacity:
        weeks = by_week(self.unpaid_by_day().items())
        return Capacity(self.pledges, self.terms.fraction(self.share), weeks)

    def unpaid_by_day(self) -> dict[date, Decimal]:
        """With VAT. Positive is a credit."""
        vat = self.terms.vat
        days_eur: dict[date, Decimal] = defaultdict(Decimal)
        for (_, day), totals in self.unpaid.items():
            days_eur[day] += totals.with_vat_eur(vat)
        return dict(days_eur)

    def replacing(self, changes: dict[SourceDay, Totals | None]) -> "Book":
        merged = self.unpaid | changes
        return replace(self, unpaid={key: totals for key, totals in merged.items() if totals})


def terms_of(operators: Collection[str]) -> dict[str, Terms]:
    stored = {terms.operator_id: terms for terms in _terms(frozenset(operators))}
    return {code: stored.get(code) or Terms(operator_id=code) for code in operators}


def books_of(operators: Collection[str], share: str, today: date) -> dict[str, Book]:
    pledges = _pledges(operators, today)
    books = {
        code: Book(share, terms, pledges[code], {}) for code, terms in terms_of(operators).items()
    }
    for code, source, day, *totals in _unpaid(frozenset(operators), share):
        books[code].unpaid[source, day] = Totals(*totals)
    return books


def latest_recalculations(
    operators: Iterable[str], share: str, as_of: datetime | None = None
) -> dict[str, Recalculation]:
    """The stored capacities. An operator to which nothing has happened yet has none."""
    history = Recalculation.objects.filter(operator=OuterRef("pk"), share=share)
    if as_of:
        # A job's results take effect at its gate, and the next job of that gate must see them.
        history = history.filter(at__lte=as_of)
    last = Subquery(history.order_by("-id").values("id")[:1])
    ids = Operator.objects.filter(pk__in=operators).annotate(last=last).values("last")
    return {row.operator_id: row for row in Recalculation.objects.filter(id__in=ids)}


@once_per_request
@prepared
def _terms(operators: Collection[str]) -> QuerySet[Terms]:
    terms = Terms.objects.select_related("purchase_vat", "sale_vat")
    return terms.filter(operator__in=operators).order_by()


@once_per_request
@prepared
def _unpaid(operators: Collection[str], share: str) -> QuerySet:
    rows = Exposure.objects.filter(UNPAID, operator__in=operators, share=share)
    return rows.values_list("operator", "source", "day", *Totals._fields)


@once_per_request
@prepared
def _valid(operators: Collection[str], today: date) -> QuerySet:
    valid = Guarantee.objects.filter(
        Q(first_day=None) | Q(first_day__lte=today),
        Q(last_day=None) | Q(last_day__gte=today),
        operator__in=operators,
        status=Guarantee.Status.CONFIRMED,
    )
    return valid.order_by("id").values_list("operator", *Pledge._fields)


def _pledges(operators: Collection[str], today: date) -> dict[str, list[Pledge]]:
    pledges = defaultdict(list)
    for code, *pledge in _valid(frozenset(operators), today):
        pledges[code].append(Pledge(*pledge))
    return pledges
