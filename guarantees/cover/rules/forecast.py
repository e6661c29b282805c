"""Capacity day by day, for eight weeks. No regulation describes it: it is an aid to treasury."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from guarantees.cover.rules.capacity import Capacity, Pledge, up_to_cent
from guarantees.cover.rules.weeks import ZERO, by_week, settled_by
from markets.common.calendar import ONE_DAY, monday_of

DAYS_AHEAD = 56


class Validity(NamedTuple):
    """A confirmed guarantee. A surety may start later, and a deposit has no days."""

    amount_eur: Decimal
    first_day: date | None = None
    last_day: date | None = None

    def includes(self, day: date) -> bool:
        return (self.first_day or day) <= day <= (self.last_day or day)


class DayAhead(NamedTuple):
    """As the day ends."""

    day: date
    guarantee_eur: Decimal
    exposure_eur: Decimal
    capacity_eur: Decimal


@dataclass(frozen=True)
class Projection:
    days: Sequence[DayAhead]
    # What one more euro on deposit adds to the capacity.
    usable_per_euro: Decimal

    @property
    def runs_out_on(self) -> date | None:
        return next((each.day for each in self.days if each.capacity_eur < 0), None)

    @property
    def lowest(self) -> DayAhead:
        return min(self.days, key=lambda each: each.capacity_eur)

    @property
    def top_up_eur(self) -> Decimal | None:
        """The least deposit with which it never runs out. No amount helps a share of 0."""
        if self.lowest.capacity_eur >= 0:
            return ZERO
        if not self.usable_per_euro:
            return None
        return up_to_cent(-self.lowest.capacity_eur / self.usable_per_euro)


def project(
    today: date,
    guarantees: Sequence[Validity],
    share: Decimal,
    unpaid_eur: Mapping[date, Decimal],
    daily_business_eur: Decimal = ZERO,
) -> Projection:
    """`unpaid_eur` is by flow day. All amounts include VAT, and positive is a credit.

    A week is paid on its last day for payment, and one that is overdue already stays unpaid.
    Each day's business is done on its eve.
    """
    weeks = by_week(unpaid_eur.items())
    days = []
    for day in _days_from(today):
        flow_day = day + ONE_DAY
        further_eur = _further_business_eur(daily_business_eur, unpaid_eur.get(flow_day, ZERO))
        weeks[monday_of(flow_day)] = weeks.get(monday_of(flow_day), ZERO) + further_eur
        weeks = {
            monday: eur for monday, eur in weeks.items() if not today <= settled_by(monday) < day
        }
        pledges = [Pledge(g.amount_eur, g.last_day) for g in guarantees if g.includes(day)]
        capacity = Capacity(pledges, share, weeks)
        # A new debit is refused as soon as a surety no longer outlasts its week's payment.
        left_eur = capacity.headroom_eur(flow_day) if further_eur < 0 else capacity.capacity_eur
        days.append(DayAhead(day, capacity.guarantee_eur, capacity.exposure_eur, left_eur))
    return Projection(days, Capacity([], share, {}).usable_eur(Decimal(1)))


def surely_lasts(
    today: date,
    guarantees: Sequence[Validity],
    share: Decimal,
    unpaid_eur: Mapping[date, Decimal],
    daily_business_eur: Decimal = ZERO,
) -> bool:
    """Whether `project` would find no shortage even if nothing were paid, and no credit counted."""
    last_settled = settled_by(today + timedelta(days=DAYS_AHEAD))
    lasting = (g.amount_eur for g in guarantees if g.includes(today) and g.includes(last_settled))
    debits_eur = [*unpaid_eur.values(), DAYS_AHEAD * daily_business_eur]
    usable_eur = Capacity([], share, {}).usable_eur(sum(lasting, ZERO))
    return usable_eur + sum(min(eur, ZERO) for eur in debits_eur) >= 0


def _days_from(today: date) -> Iterator[date]:
    return (today + timedelta(days=ahead) for ahead in range(DAYS_AHEAD))


def _further_business_eur(usual_eur: Decimal, committed_eur: Decimal) -> Decimal:
    """What is committed for a day already is a part of its usual business, not more of it."""
    if usual_eur < 0:
        return min(usual_eur - min(committed_eur, ZERO), ZERO)
    return max(usual_eur - max(committed_eur, ZERO), ZERO)
