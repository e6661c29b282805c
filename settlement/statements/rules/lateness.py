"""What paying late costs. DTF 04 PCE, section 4.3, names both charges, but not their rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from markets.common.calendar import ONE_DAY, days_between
from markets.common.quantities import to_cents
from markets.timetable.rules.parameters import LatePaymentRules

ZERO = Decimal("0.00")
BASIS_POINTS = 10_000
DAYS_IN_A_YEAR = 365


class Dated(NamedTuple):
    day: date
    amount_eur: Decimal


@dataclass(frozen=True)
class Debt:
    """One week of one share. Here, positive is what the operator owes or has paid."""

    due_by: date
    owed_eur: Decimal
    payments: Sequence[Dated] = ()
    # What was added after the week had closed, each under the later date by which it is due.
    corrections: Sequence[Dated] = ()

    def overdue_eur(self, day: date) -> Decimal:
        """What was unpaid past its date as that day began."""
        if day <= self.due_by:
            return ZERO
        paid_since = sum(eur for paid_on, eur in self.payments if paid_on >= day)
        not_yet_due = sum(eur for due_by, eur in self.corrections if due_by >= day and eur > 0)
        return max(ZERO, self.owed_eur + paid_since - not_yet_due)


class Charges(NamedTuple):
    penalty_eur: Decimal
    interest_eur: Decimal
    # The late days on which that interest is charged.
    days: int

    @property
    def total_eur(self) -> Decimal:
        return self.penalty_eur + self.interest_eur


def charges(
    debt: Debt, rules: LatePaymentRules, today: date, charged_until: date | None = None
) -> Charges:
    """The penalty comes once, on what first went overdue. Interest is simple, and by the day.

    `charged_until` is the day of the week's last charge, if it has had one.
    """
    days = days_between((charged_until or debt.due_by) + ONE_DAY, today)
    late_eur = [eur for day in days if (eur := debt.overdue_eur(day))]
    first_eur = late_eur[0] if late_eur and not charged_until else ZERO
    a_year_eur = sum(late_eur, ZERO) * rules.interest_basis_points_a_year / BASIS_POINTS
    return Charges(
        to_cents(first_eur * rules.penalty_basis_points / BASIS_POINTS),
        to_cents(a_year_eur / DAYS_IN_A_YEAR),
        len(late_eur),
    )
