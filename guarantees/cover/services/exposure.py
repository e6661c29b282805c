"""Posts exposure lines: the one way by which the PCE and the markets use up capacity."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from django.db import transaction

from guarantees.cover.models import Cause, Exposure
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.queries.capacity import Book, books_of
from guarantees.cover.rules.capacity import Capacity, Lapse, lapse_behind, missing_eur, up_to_cent
from guarantees.cover.rules.sources import adjustments, is_adjustment, source_in_ledger
from guarantees.cover.rules.weeks import Line, Totals, VatSide
from guarantees.cover.services.recalculation import keep, lock_operators
from markets.common.bulk import insert_rows
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.ledger.services.posting import post


class Posting(NamedTuple):
    """Replaces all that this source posted for the operator and day. No lines clear it."""

    operator: str
    day: date
    source: str
    lines: Sequence[Line]


class Effect(NamedTuple):
    before: Capacity
    after: Capacity
    # Rounded up to the cent; 0 if the change passes.
    missing_eur: Decimal

    @property
    def lapse(self) -> Lapse | None:
        return lapse_behind(self.before, self.after)

    @property
    def top_up_eur(self) -> Decimal | None:
        """The least further deposit with which it would pass. None helps a share of 0."""
        per_euro = self.after.usable_eur(Decimal(1))
        return up_to_cent(self.missing_eur / per_euro) if per_euro else None


class Uncovered(Refused):
    """A change that capacity doesn't cover. `missing_eur` says by how much, per operator."""

    def __init__(
        self, missing: Mapping[str, Decimal], effects: Mapping[str, Effect] | None = None
    ) -> None:
        self.missing_eur = dict(missing)
        super().__init__(
            _shortfall(eur, effects[code].lapse if effects else None)
            for code, eur in missing.items()
        )


def _shortfall(eur: Decimal, lapse: Lapse | None) -> Fault:
    message = gettext_noop("The guarantee capacity falls short by %(missing_eur)s €.")
    facts = {"missing_eur": f"{eur:f}"}
    if lapse:
        message = gettext_noop(
            "The guarantee capacity falls short by %(missing_eur)s €. Sureties of %(surety_eur)s € "
            "can't cover all of it: the first expires on %(last_day)s, and it is settled by "
            "%(settled_by)s."
        )
        facts["surety_eur"] = f"{up_to_cent(lapse.amount_eur):f}"
        facts |= {"last_day": str(lapse.last_day), "settled_by": str(lapse.settled_by)}
    return Fault("insufficient_guarantee", message, facts)


Key: TypeAlias = tuple[str, str, date]
ALREADY_PAID = gettext_noop("Already paid")


@transaction.atomic
def post_exposure(
    share: str,
    postings: Sequence[Posting],
    cause: Cause,
    at: datetime,
    *,
    reference: str = "",
    refuse_uncovered: bool = False,
) -> dict[str, Capacity]:
    """Takes the operators' locks, stores the lines, and keeps one recalculation per operator.

    With `refuse_uncovered` it raises `Uncovered`, and changes nothing, if any operator lacks cover.
    """
    if not postings:
        return {}
    lock_operators({posting.operator for posting in postings})
    lines = _less_what_is_paid(share, postings)
    before, after = _books(share, lines, at)
    if refuse_uncovered:
        effects = _effects(before, after)
        if missing := {code: e.missing_eur for code, e in effects.items() if e.missing_eur}:
            raise Uncovered(missing, effects)
    _store(share, lines)
    bill_adjustments(share, postings, at)
    return keep(after, share, cause, at, reference)


def bill_adjustments(share: str, postings: Sequence[Posting], at: datetime) -> None:
    for operator, day, source, lines in postings:
        if is_adjustment(source):
            amounts = adjustments(operator, share, lines)
            post(day, source_in_ledger(share, source), amounts, at, operators=[operator])


def preview_exposure(share: str, postings: Sequence[Posting], at: datetime) -> dict[str, Effect]:
    """What posting would do to each operator. It locks nothing and stores nothing."""
    return _effects(*_books(share, _less_what_is_paid(share, postings), at))


def _less_what_is_paid(share: str, postings: Sequence[Posting]) -> dict[Key, list[Line]]:
    """A correction to a paid day weighs only by its difference."""
    lines = {(p.operator, p.source, p.day): list(p.lines) for p in postings}
    paid = Exposure.objects.exclude(UNPAID).filter(
        share=share,
        operator__in={posting.operator for posting in postings},
        day__in={posting.day for posting in postings},
    )
    corrected = set()
    for row in paid.defer("packed_lines"):
        if (key := (row.operator_id, row.source, row.day)) in lines:
            sides = zip(row.totals, VatSide, strict=True)
            lines[key] += [Line(-eur, side, ALREADY_PAID) for eur, side in sides if eur]
            corrected.add(key)
    return lines | {key: [] for key in corrected if not any(Totals.of(lines[key]))}


def _books(
    share: str, lines: Mapping[Key, list[Line]], at: datetime
) -> tuple[dict[str, Book], dict[str, Book]]:
    changes: dict[str, dict[tuple[str, date], Totals | None]] = defaultdict(dict)
    for (operator, source, day), posted in lines.items():
        changes[operator][source, day] = Totals.of(posted) if posted else None
    before = books_of(sorted(changes), share, flow_day(at))
    return before, {code: book.replacing(changes[code]) for code, book in before.items()}


def _effects(before: Mapping[str, Book], after: Mapping[str, Book]) -> dict[str, Effect]:
    pairs = {code: (before[code].capacity(), after[code].capacity()) for code in before}
    return {code: Effect(*pair, missing_eur(*pair)) for code, pair in pairs.items()}


def _store(share: str, lines: Mapping[Key, list[Line]]) -> None:
    days: dict[tuple[str, str], set[date]] = defaultdict(set)
    for operator, source, day in lines:
        days[operator, source].add(day)
    # Operators that replace the same days share one statement.
    operators: dict[tuple[str, frozenset[date]], list[str]] = defaultdict(list)
    for (operator, source), replaced in days.items():
        operators[source, frozenset(replaced)].append(operator)
    for (source, same_days), codes in operators.items():
        Exposure.objects.filter(
            UNPAID, share=share, source=source, operator__in=codes, day__in=same_days
        ).delete()
    insert_rows(
        Exposure,
        ("share", "operator", "source", "day", *Totals._fields, "packed_lines"),
        (
            (share, *key, *Totals.of(posted), Exposure.packed(posted))
            for key, posted in lines.items()
            if posted
        ),
    )
