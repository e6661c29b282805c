"""What separates a week's lines in the ledger from its balance in the cover."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from django.db.models import Count, Q, Sum
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models import Exposure, Payment
from guarantees.cover.models.exposure import UNPAID
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.queries.dues import billed
from guarantees.cover.rules.sources import ESTIMATES, HELD
from guarantees.cover.rules.weeks import ZERO, sunday_of
from markets.common.quantities import from_cents
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.terms import IMPORTED, Item
from markets.positions.cover import Unlimited, cover

# Half a cent on the net amount, as much again through a VAT of 100%, and half a cent on the VAT.
MOST_ROUNDING_PER_LINE_EUR = Decimal("0.015")


class Kind(StrEnum):
    PAID = "paid"
    IMPORTED = "imported"
    CHARGES = "charges"
    UNGUARANTEED = "unguaranteed"
    HELD = "held"
    ESTIMATES = "estimates"
    VAT = "vat"
    ROUNDING = "rounding"
    UNEXPLAINED = "unexplained"


LABELS: dict[Kind, Any] = {
    Kind.PAID: _("Paid in full. A part payment frees no cover"),
    Kind.IMPORTED: _("Imported trades, which take no cover here"),
    Kind.CHARGES: _("Fees, penalties and interest, which take no cover"),
    Kind.UNGUARANTEED: _("Trades, for which this site keeps no guarantees"),
    Kind.HELD: _("Cover held for offers and orders"),
    Kind.ESTIMATES: _("Estimated CCT"),
    Kind.VAT: _("VAT at today's codes"),
    Kind.ROUNDING: _("Rounding of lines to the cent"),
    Kind.UNEXPLAINED: _("Unexplained: tell market staff"),
}


class Difference(NamedTuple):
    kind: Kind
    label: Any
    amount_eur: Decimal


class Reconciliation(NamedTuple):
    """With VAT. The ledger's sum and the differences add up to the cover's unrounded balance."""

    ledger_eur: Decimal
    differences: list[Difference]
    cover_eur: Decimal

    @property
    def is_explained(self) -> bool:
        return all(each.kind != Kind.UNEXPLAINED for each in self.differences)


def reconcile(operator: str, share: str, monday: date) -> Reconciliation:
    vat = terms_of([operator])[operator].vat
    found: dict[Kind, Decimal] = defaultdict(Decimal)

    cover_eur = ZERO
    week = (monday, sunday_of(monday))
    unpaid = Exposure.objects.filter(UNPAID, operator=operator, share=share, day__range=week)
    for row in unpaid.defer("packed_lines"):
        cover_eur += (row_eur := row.totals.with_vat_eur(vat))
        if row.source.startswith(HELD):
            found[Kind.HELD] += row_eur
        elif row.source in ESTIMATES:
            found[Kind.ESTIMATES] += row_eur

    payments = list(Payment.objects.filter(operator=operator, share=share, monday=monday))
    in_full = next((payment for payment in payments if not payment.left_eur), None)
    found[Kind.PAID] = sum((p.amount_eur for p in payments if in_full and p.pk <= in_full.pk), ZERO)

    since_paid = Q(id__gt=in_full.last_line if in_full else 0)
    sums = (
        billed(operator, share, monday)
        .values_list("source", "item", "side", "vat_basis_points")
        .annotate(
            all_cents=Sum("gross_cents"),
            count=Count("id", filter=since_paid),
            net=Sum("net_cents", filter=since_paid, default=0),
            gross=Sum("gross_cents", filter=since_paid, default=0),
        )
    )
    rates: dict[str, Decimal] = {TradeSide.BUY: vat.purchase, TradeSide.SELL: vat.sale}
    ledger_eur, rounded = ZERO, 1
    for source, item, side, basis_points, all_cents, count, net, gross in sums:
        ledger_eur += from_cents(all_cents)
        if kind := _why_uncovered(source, item):
            found[kind] -= from_cents(gross)
        else:
            rounded += count
            change = rates.get(side, ZERO) - Decimal(basis_points).scaleb(-4)
            found[Kind.VAT] += from_cents(net) * change

    left_eur = cover_eur - ledger_eur - sum(found.values())
    is_rounding = abs(left_eur) <= rounded * MOST_ROUNDING_PER_LINE_EUR
    found[Kind.ROUNDING if is_rounding else Kind.UNEXPLAINED] = left_eur
    differences = [Difference(kind, LABELS[kind], found[kind]) for kind in Kind if found[kind]]
    return Reconciliation(ledger_eur, differences, cover_eur)


def _why_uncovered(source: str, item: str) -> Kind | None:
    if source.startswith(IMPORTED):
        return Kind.IMPORTED
    if item in (Item.FEE, Item.PENALTY, Item.LATE_INTEREST):
        return Kind.CHARGES
    if item not in (Item.CCT, Item.ADJUSTMENT) and isinstance(cover(), Unlimited):
        return Kind.UNGUARANTEED
    return None
