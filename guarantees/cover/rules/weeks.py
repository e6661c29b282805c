"""Settlement weeks, and what a day's lines come to. DTF 04 PCE, section 4.4."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from markets.common.calendar import monday_of

ZERO = Decimal(0)


class VatSide(StrEnum):
    PURCHASE = "purchase"
    SALE = "sale"
    # An adjustment, or an amount that includes its VAT.
    NONE = "none"


class Vat(NamedTuple):
    """Rates, such as 0.22."""

    purchase: Decimal
    sale: Decimal

    @property
    def purchase_percent(self) -> Decimal:
        return (self.purchase * 100).normalize()

    @property
    def sale_percent(self) -> Decimal:
        return (self.sale * 100).normalize()


class Line(NamedTuple):
    """An amount before VAT, unrounded. Positive is a credit.

    `label` is an English message, translated on reading. `url` is for a source of a site's own:
    the page of Congrua's lines follows from their source, when they are read.
    """

    amount_eur: Decimal
    side: VatSide
    label: str
    reference: str = ""
    url: str = ""


class Totals(NamedTuple):
    """Lines summed before VAT, so that a new VAT code needs no new lines."""

    purchases_eur: Decimal = ZERO
    sales_eur: Decimal = ZERO
    untaxed_eur: Decimal = ZERO

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Totals":
        sums = dict.fromkeys(VatSide, ZERO)
        for line in lines:
            sums[line.side] += line.amount_eur
        return cls(*sums.values())

    def with_vat_eur(self, vat: Vat) -> Decimal:
        taxed = self.purchases_eur * (1 + vat.purchase) + self.sales_eur * (1 + vat.sale)
        return taxed + self.untaxed_eur


@dataclass(frozen=True)
class Week:
    """One share's unpaid balance, with VAT."""

    share: str
    monday: date
    balance_eur: Decimal

    @property
    def exposure_eur(self) -> Decimal:
        return min(self.balance_eur, ZERO)

    @property
    def settled_by(self) -> date:
        return settled_by(self.monday)


def sunday_of(day: date) -> date:
    return monday_of(day) + timedelta(days=6)


def settled_by(day: date) -> date:
    """A week is settled in the next, so by that one's Sunday."""
    return sunday_of(day) + timedelta(weeks=1)


def by_week(amounts_eur: Iterable[tuple[date, Decimal]]) -> dict[date, Decimal]:
    """Equation 7: each week's balance under its Monday, in order, from amounts by flow day."""
    weeks: dict[date, Decimal] = {}
    for day, amount_eur in amounts_eur:
        monday = monday_of(day)
        weeks[monday] = weeks.get(monday, ZERO) + amount_eur
    return dict(sorted(weeks.items()))
