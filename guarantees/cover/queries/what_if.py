"""What a further commitment, or a further deposit, would do to a capacity."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from guarantees.cover.queries.capacity import books_of
from guarantees.cover.queries.own import own_code
from guarantees.cover.rules.capacity import Capacity, missing_eur, up_to_cent
from guarantees.cover.rules.weeks import ZERO, Line, Totals, VatSide, by_week
from markets.common import clock
from markets.common.actors import Actor


@dataclass(frozen=True)
class Outlook:
    before: Capacity
    after: Capacity
    # VAT included.
    weight_eur: Decimal
    missing_eur: Decimal

    @property
    def top_up_eur(self) -> Decimal | None:
        """The least further deposit with which it would pass. None helps a share of 0."""
        per_euro = self.after.usable_eur(Decimal(1))
        return up_to_cent(self.missing_eur / per_euro) if per_euro else None


def what_if(
    actor: Actor,
    share: str,
    day: date,
    side: str,
    energy_mwh: Decimal,
    price_eur: Decimal,
    deposit_eur: Decimal = ZERO,
) -> Outlook:
    """The energy weighs at this price: the estimated CCT on the PCE, the offer's on MGP and MI."""
    book = books_of([own_code(actor)], share, clock.today())[actor.operator]
    debit = Totals.of([Line(-energy_mwh * price_eur, VatSide(side), "")])
    debit_eur = debit.with_vat_eur(book.terms.vat)
    before = book.capacity()
    funded = before.with_deposit(deposit_eur)
    after = replace(funded, weeks=by_week([*funded.weeks.items(), (day, debit_eur)]))
    return Outlook(before, after, -debit_eur, missing_eur(funded, after))
