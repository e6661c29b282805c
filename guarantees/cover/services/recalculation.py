"""Keeps every recalculation, with its cause and its terms. DTF 04 PCE, section 4.2."""

from collections.abc import Collection, Mapping
from datetime import datetime

from guarantees.cover.models import Cause, Recalculation, Share
from guarantees.cover.queries.capacity import Book, books_of
from guarantees.cover.rules.capacity import Capacity, up_to_cent
from guarantees.cover.services.adjustment_requests import follow_capacities
from guarantees.cover.services.warnings import warn_if_low
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock_operators


def recalculate(
    operators: Collection[str], cause: Cause, at: datetime, reference: str = ""
) -> dict[str, dict[str, Capacity]]:
    """Both shares, after a change to what they have in common. By share, then by operator."""
    lock_operators(operators)
    return {
        share: keep(books_of(operators, share, flow_day(at)), share, cause, at, reference)
        for share in Share
    }


def recalculate_or_refuse(operator: str, cause: Cause, at: datetime, reference: str = "") -> None:
    """For a change that mustn't leave a capacity negative. The refusal undoes the transaction."""
    message = gettext_noop("That would leave the capacity for %(share)s short by %(short_eur)s €.")
    faults = [
        Fault(
            "insufficient_guarantee",
            message,
            {"share": str(Share(share).label), "short_eur": f"{up_to_cent(-capacity_eur):f}"},
        )
        for share, capacities in recalculate([operator], cause, at, reference).items()
        if (capacity_eur := capacities[operator].capacity_eur) < 0
    ]
    if faults:
        raise Refused(faults)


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
    follow_capacities(capacities, share, at)
    for code, capacity in capacities.items():
        warn_if_low(books[code].terms, share, capacity, at)
    return capacities
