"""Keeps every recalculation, with its cause and its terms. DTF 04 PCE, section 4.2."""

from collections.abc import Collection, Mapping
from datetime import datetime

from guarantees.cover.models import Cause, Recalculation, Share
from guarantees.cover.queries.capacity import Book, books_of
from guarantees.cover.rules.capacity import Capacity
from markets.common.calendar import flow_day
from markets.common.locks import lock, operator_lock


def lock_operators(operators: Collection[str]) -> None:
    lock(*map(operator_lock, operators))


def recalculate(
    operators: Collection[str], cause: Cause, at: datetime, reference: str = ""
) -> None:
    """Both shares, after a change to what they have in common."""
    lock_operators(operators)
    for share in Share:
        keep(books_of(operators, share, flow_day(at)), share, cause, at, reference)


def keep(
    books: Mapping[str, Book], share: str, cause: Cause, at: datetime, reference: str = ""
) -> dict[str, Capacity]:
    """The caller holds the operators' locks."""
    capacities = {code: book.capacity() for code, book in books.items()}
    Recalculation.objects.bulk_create(
        Recalculation(
            operator_id=code,
            share=share,
            at=at,
            cause=cause,
            reference=reference[:100],
            capacity_eur=capacity.capacity_eur,
            terms=Recalculation.pack(capacity, books[code].terms.vat),
        )
        for code, capacity in capacities.items()
    )
    return capacities
