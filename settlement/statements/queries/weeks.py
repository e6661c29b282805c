"""What each week comes to with GME, what of it is paid, and what is late."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from django.db.models import Exists, OuterRef, Sum

from guarantees.cover.models import Payment
from guarantees.cover.queries import dues
from guarantees.cover.rules.weeks import settled_by, sunday_of
from markets.common.actors import Actor
from markets.common.calendar import flow_day, monday_of
from markets.common.quantities import from_cents
from markets.common.spans import Span
from markets.ledger.models import LedgerLine, WeekTotal
from markets.ledger.rules.terms import Counterparty
from markets.timetable.queries import rulebook_on
from settlement.statements.models import LateCharge, Statement
from settlement.statements.rules.lateness import ZERO, Charges, Dated, Debt, charges
from settlement.statements.wording import WeekState

# An operator, a share and a Monday.
Key: TypeAlias = tuple[str, str, date]


@dataclass(frozen=True)
class WeekDue:
    """One share's week, with VAT. Positive is a credit, and so is what the operator has paid."""

    operator: str
    share: str
    week: date
    billed_eur: Decimal
    paid_eur: Decimal
    # The part of a negative balance that is past its date.
    overdue_eur: Decimal
    due_by: date
    state: WeekState

    @property
    def balance_eur(self) -> Decimal:
        return self.billed_eur + self.paid_eur

    @property
    def has_ended(self) -> bool:
        return self.state != WeekState.RUNNING


def weeks_within(actor: Actor, span: Span, today: date) -> list[WeekDue]:
    """Whole weeks: those that have any of these days."""
    ends = monday_of(span.first_day), sunday_of(span.last_day)
    own = {} if actor.is_staff else {"operator": actor.operator}
    totals = WeekTotal.objects.filter(**own, week__range=ends)
    billed = totals.values_list("operator", "share", "week", "gross_cents")
    payments = Payment.objects.filter(**own, monday__range=ends)
    paid_eur: dict[Key, Decimal] = defaultdict(lambda: ZERO)
    for payment in payments:
        paid_eur[payment.operator_id, payment.share, payment.monday] += payment.amount_eur
    sums = {row[:3]: (from_cents(row[3]), paid_eur[row[:3]]) for row in billed}
    return _judged(sums, today)


def open_weeks(actor: Actor, today: date) -> list[WeekDue]:
    """Every week that isn't settled: an operator's own, or everyone's for staff."""
    weeks = dues.open_weeks(None if actor.is_staff else [actor.operator])
    return _judged(
        {(w.operator, w.share, w.monday): (w.billed_eur, w.paid_eur) for w in weeks}, today
    )


def overdue_weeks(actor: Actor, today: date) -> list[WeekDue]:
    return [week for week in open_weeks(actor, today) if week.overdue_eur]


def charges_owed(operator: str, share: str, monday: date, today: date) -> Charges:
    """What staff could charge today, also for a week that has since been paid."""
    key = (operator, share, monday)
    payments = Payment.objects.filter(operator=operator, share=share, monday=monday)
    debt = Debt(
        settled_by(monday),
        dues.due_eur(*key),
        [Dated(flow_day(payment.recorded_at), payment.amount_eur) for payment in payments],
        _corrections([key]).get(key, ()),
    )
    last = LateCharge.objects.filter(operator=operator, share=share, week=monday).first()
    return charges(debt, rulebook_on(today).rules.late_payment, today, last.day if last else None)


def _judged(sums: dict[Key, tuple[Decimal, Decimal]], today: date) -> list[WeekDue]:
    """Takes what each week billed and what was paid for it. The oldest come first."""
    past = [key for key, both in sums.items() if settled_by(key[2]) < today and sum(both) < 0]
    corrections = _corrections(past)
    weeks = []
    for key, (billed_eur, paid_eur) in sums.items():
        monday, balance_eur = key[2], billed_eur + paid_eur
        debt = Debt(settled_by(monday), -balance_eur, corrections=corrections.get(key, ()))
        overdue_eur = debt.overdue_eur(today)
        due_by = debt.due_by if overdue_eur else _next_date(debt, today)
        state = _state(monday, balance_eur, overdue_eur, today)
        weeks.append(WeekDue(*key, billed_eur, paid_eur, ZERO - overdue_eur, due_by, state))
    return sorted(weeks, key=lambda week: (week.week, week.operator, week.share))


def _next_date(debt: Debt, today: date) -> date:
    later = (due_by for due_by, eur in debt.corrections if due_by >= today and eur > 0)
    return min(later, default=debt.due_by)


def _state(monday: date, balance_eur: Decimal, overdue_eur: Decimal, today: date) -> WeekState:
    if today <= sunday_of(monday):
        return WeekState.RUNNING
    if overdue_eur:
        return WeekState.OVERDUE
    if not balance_eur:
        return WeekState.SETTLED
    return WeekState.TO_PAY if balance_eur < 0 else WeekState.TO_RECEIVE


def _corrections(weeks: Collection[Key]) -> dict[Key, list[Dated]]:
    """What was posted after each week had closed. It is due with the week of its posting."""
    if not weeks:
        return {}
    operators, _, mondays = zip(*weeks, strict=True)
    closed_before = Statement.objects.filter(
        operator=OuterRef("operator"),
        counterparty=Counterparty.GME,
        last_day__gte=OuterRef("day"),
        mark__lt=OuterRef("id"),
    )
    lines = LedgerLine.objects.filter(
        Exists(closed_before),
        operator__in=set(operators),
        counterparty=Counterparty.GME,
        day__range=(min(mondays), sunday_of(max(mondays))),
        week__in=set(mondays),
    )
    rows = lines.values_list("operator", "share", "week", "posted_at")
    return _by_due_date(
        (row[:3], settled_by(flow_day(row[3])), -from_cents(row[4]))
        for row in rows.annotate(cents=Sum("gross_cents"))
    )


def _by_due_date(amounts: Iterable[tuple[Key, date, Decimal]]) -> dict[Key, list[Dated]]:
    sums: dict[Key, dict[date, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for key, due_by, owed_eur in amounts:
        sums[key][due_by] += owed_eur
    return {key: [Dated(*each) for each in by_date.items()] for key, by_date in sums.items()}
