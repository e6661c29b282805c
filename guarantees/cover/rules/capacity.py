"""Guarantee capacity. DTF 04 PCE, sections 4.1 to 4.4 and 5. Nothing here rounds, but a demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_CEILING, Decimal
from typing import NamedTuple

from guarantees.cover.rules.weeks import ZERO, settled_by
from markets.common.calendar import monday_of
from markets.common.quantities import CENT

# Section 4.3: 1% for the penalty and 2% for interest on late payment.
MAINTENANCE_MARGIN = Decimal("0.03")


class Pledge(NamedTuple):
    """A guarantee that counts today. A deposit has no last day."""

    amount_eur: Decimal
    last_day: date | None = None


@dataclass(frozen=True)
class Capacity:
    """The terms of one share's capacity. `weeks` holds the unpaid balances, by Monday."""

    pledges: Sequence[Pledge]
    share: Decimal
    weeks: Mapping[date, Decimal]

    @property
    def pledged_eur(self) -> Decimal:
        """Equation 3."""
        return sum((pledge.amount_eur for pledge in self.pledges), ZERO)

    @property
    def share_percent(self) -> Decimal:
        return (self.share * 100).quantize(CENT)

    @property
    def guarantee_eur(self) -> Decimal:
        """Equation 4."""
        return self.usable_eur(self.pledged_eur)

    @property
    def exposure_eur(self) -> Decimal:
        """Equation 8: a credit offsets nothing in another week."""
        return self._exposure_from_eur(date.min)

    @property
    def capacity_eur(self) -> Decimal:
        """Equation 1."""
        return self.guarantee_eur + self.exposure_eur

    @property
    def top_up_eur(self) -> Decimal | None:
        """Section 5: the least to pay in. No amount helps a share of 0."""
        if self.capacity_eur >= 0:
            return ZERO
        if not self.share:
            return None
        return up_to_cent(-self.capacity_eur / self.usable_eur(Decimal(1)))

    def is_low(self, percent: int) -> bool:
        """Whether less than this part of the guarantee is left."""
        return self.capacity_eur * 100 < self.guarantee_eur * percent

    def with_deposit(self, amount_eur: Decimal) -> "Capacity":
        return replace(self, pledges=[*self.pledges, Pledge(amount_eur)])

    def headroom_eur(self, day: date) -> Decimal:
        """The capacity for this flow day, where a surety covers only the weeks that it outlasts."""
        last = monday_of(day)
        mondays = {last, *(monday for monday in self.weeks if monday < last)}
        lasting = (
            self._lasting_eur(monday) + self._exposure_from_eur(monday) for monday in mondays
        )
        return min(self.capacity_eur, *lasting)

    def available_eur(self, day: date) -> Decimal:
        """The most that a new debit on this flow day may be. It uses its week's credit first."""
        credit_eur = max(self.weeks.get(monday_of(day), ZERO), ZERO)
        return max(self.headroom_eur(day), ZERO) + credit_eur

    def usable_eur(self, pledged_eur: Decimal) -> Decimal:
        return pledged_eur * self.share * (1 - MAINTENANCE_MARGIN)

    def _lasting_eur(self, monday: date) -> Decimal:
        until = settled_by(monday)
        lasting = (eur for eur, last_day in self.pledges if not last_day or last_day >= until)
        return self.usable_eur(sum(lasting, ZERO))

    def _exposure_from_eur(self, first: date) -> Decimal:
        return sum((min(eur, ZERO) for monday, eur in self.weeks.items() if monday >= first), ZERO)


def missing_eur(before: Capacity, after: Capacity) -> Decimal:
    """What a change lacks to pass: nothing if it leaves capacity at or above 0, or no lower.

    A week that it deepens can't lean on a surety that expires before the week settles.
    """
    pairs = [(before.capacity_eur, after.capacity_eur)] + [
        (before.headroom_eur(monday), after.headroom_eur(monday))
        for monday in _deepened(before, after)
    ]
    return up_to_cent(max((-now for was, now in pairs if now < min(was, ZERO)), default=ZERO))


class Lapse(NamedTuple):
    """Sureties that end before the last week that a change deepens is settled."""

    amount_eur: Decimal
    # The earliest of their last days.
    last_day: date
    settled_by: date
    # What the change would still lack if they lasted until then.
    still_missing_eur: Decimal


def lapse_behind(before: Capacity, after: Capacity) -> Lapse | None:
    """None unless a change lacks more than it would if no surety expired."""
    before_lasting, after_lasting = (
        replace(each, pledges=[Pledge(each.pledged_eur)]) for each in (before, after)
    )
    still_missing_eur = missing_eur(before_lasting, after_lasting)
    if missing_eur(before, after) <= still_missing_eur:
        return None
    until = settled_by(max(_deepened(before, after)))
    ending = [(eur, day) for eur, day in after.pledges if day and day < until]
    amount_eur = sum((eur for eur, _ in ending), ZERO)
    return Lapse(amount_eur, min(day for _, day in ending), until, still_missing_eur)


def _deepened(before: Capacity, after: Capacity) -> list[date]:
    return [
        monday
        for monday in {*before.weeks, *after.weeks}
        if after.weeks.get(monday, ZERO) < min(before.weeks.get(monday, ZERO), ZERO)
    ]


def up_to_cent(amount_eur: Decimal) -> Decimal:
    return amount_eur.quantize(CENT, ROUND_CEILING)
