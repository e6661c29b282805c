"""What an operator reads of its own guarantees."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext

from guarantees.cover.models import (
    AdjustmentRequest,
    Exposure,
    Guarantee,
    Payment,
    Recalculation,
    Share,
    Terms,
)
from guarantees.cover.queries.capacity import books_of, terms_of
from guarantees.cover.rules.capacity import Capacity
from guarantees.cover.rules.sources import CCT, OFFERS, POSITIONS
from guarantees.cover.rules.weeks import ZERO, Totals, Week, sunday_of
from markets.common.actors import Actor, require
from markets.common.calendar import flow_day, monday_of
from markets.common.faults import gettext_noop
from markets.common.keeping import once_per_request
from markets.common.prepared import any_of, prepared
from markets.ledger.models import LedgerLine
from markets.ledger.rules.terms import Item

# Where the portal explains the lines of a source.
PAGES = {POSITIONS: "accounts:day", OFFERS: "accounts:offers", CCT: "accounts:day"}


@dataclass(frozen=True)
class Standing:
    """One share, as it stands."""

    share: Share
    capacity: Capacity
    terms: Terms
    # By flow day, with VAT.
    unpaid_eur: Mapping[date, Decimal] = field(default_factory=dict)

    @property
    def weeks(self) -> list[Week]:
        return [Week(self.share, *week) for week in self.capacity.weeks.items()]

    @property
    def used_percent(self) -> int:
        """Rounded down, so that 100 means that nothing is left."""
        used_eur, guarantee_eur = -self.capacity.exposure_eur, self.capacity.guarantee_eur
        if used_eur >= guarantee_eur:
            return 100 if used_eur else 0
        return int(100 * used_eur / guarantee_eur)

    @property
    def warning_mark(self) -> int:
        return 100 - self.terms.warning_percent

    @property
    def state(self) -> str:
        if self.capacity.capacity_eur < 0:
            return "short"
        return "low" if self.capacity.is_low(self.terms.warning_percent) else "covered"


@dataclass(frozen=True)
class WeekLine:
    position: int
    day: date
    label: str
    reference: str
    url: str
    before_vat_eur: Decimal
    # Empty once paid, since the VAT code may have changed since.
    with_vat_eur: Decimal | None
    is_paid: bool


def own_code(actor: Actor) -> str:
    require(bool(actor.operator), gettext_noop("Staff find the guarantees in the admin."))
    return actor.operator


def own_terms(actor: Actor) -> Terms:
    return terms_of([own_code(actor)])[actor.operator]


def standings_of(actor: Actor, now: datetime) -> list[Standing]:
    code = own_code(actor)
    books = {share: books_of([code], share, flow_day(now))[code] for share in Share}
    return [
        Standing(share, book.capacity(), book.terms, book.unpaid_by_day())
        for share, book in books.items()
    ]


def lines_of(actor: Actor, share: str, week: date) -> list[WeekLine]:
    vat = own_terms(actor).vat
    rows = Exposure.objects.filter(
        operator=actor.operator, share=share, day__range=(monday_of(week), sunday_of(week))
    )
    posted = ((row, line) for row in rows.order_by("day", "source", "id") for line in row.lines)
    return [
        WeekLine(
            position=position,
            day=row.day,
            label=gettext(line.label),
            reference=line.reference,
            url=_page_of(row) or line.url,
            before_vat_eur=line.amount_eur,
            with_vat_eur=None if row.payment_id else Totals.of([line]).with_vat_eur(vat),
            is_paid=bool(row.payment_id),
        )
        for position, (row, line) in enumerate(posted)
    ]


def _page_of(row: Exposure) -> str:
    return reverse(PAGES[row.source], args=[row.day]) if row.source in PAGES else ""


def balance_eur(lines: list[WeekLine]) -> Decimal:
    return sum((line.with_vat_eur or ZERO for line in lines), ZERO)


def expiring_sureties(actor: Actor, now: datetime) -> list[Guarantee]:
    standing = guarantees_in(actor, Guarantee.Status.CONFIRMED)
    days = own_terms(actor).warning_days
    return [surety for surety in standing if surety.expires_within(days, flow_day(now))]


def guarantees_of(actor: Actor) -> QuerySet[Guarantee]:
    return Guarantee.objects.filter(operator=own_code(actor))


def guarantees_in(actor: Actor, status: str) -> list[Guarantee]:
    """Those that are declared, or those that are confirmed."""
    return [each for each in _declared_or_confirmed(actor) if each.status == status]


@once_per_request
@prepared
def _declared_or_confirmed(actor: Actor) -> QuerySet[Guarantee]:
    statuses = Guarantee.Status.DECLARED, Guarantee.Status.CONFIRMED
    return guarantees_of(actor).filter(status__in=statuses)


@once_per_request
@prepared
def open_adjustment_requests(actor: Actor) -> QuerySet[AdjustmentRequest]:
    return adjustment_requests_of(actor).filter(closed_at=None)


def has_history(actor: Actor) -> bool:
    return bool(_any_recalculation(actor))


@prepared
def _any_recalculation(actor: Actor) -> QuerySet:
    return any_of(recalculations_of(actor))


def recalculations_of(actor: Actor) -> QuerySet[Recalculation]:
    return Recalculation.objects.filter(operator=own_code(actor))


def adjustment_requests_of(actor: Actor) -> QuerySet[AdjustmentRequest]:
    return AdjustmentRequest.objects.filter(operator=own_code(actor))


def payments_of(actor: Actor) -> QuerySet[Payment]:
    return Payment.objects.filter(operator=own_code(actor))


def adjustments_of(actor: Actor) -> QuerySet[LedgerLine]:
    """What staff have added to the operator's weeks, newest first."""
    lines = LedgerLine.objects.filter(operator=own_code(actor), item=Item.ADJUSTMENT)
    return lines.defer("packed_periods").order_by("-id")
