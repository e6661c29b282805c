"""An operator's weekly statements: Monday to Sunday, settled in the next week."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from guarantees.accounts.models import AccountResult
from guarantees.accounts.queries.own import own_code
from guarantees.accounts.rules.cct import ESTIMATE_SOURCES, SOURCES
from guarantees.cover.models import Exposure, Payment, Share
from guarantees.cover.queries.dues import due_eur
from guarantees.cover.rules.weeks import ZERO, monday_of, settled_by, sunday_of
from markets.common.actors import Actor


@dataclass(frozen=True)
class Statement:
    """Positive is a credit, but in the last two, which are what the operator pays, with VAT."""

    monday: date
    results: list[AccountResult]
    # For the days that MGP hasn't cleared yet.
    estimate_eur: Decimal
    adjustments_eur: Decimal
    paid_eur: Decimal
    due_eur: Decimal

    @property
    def sunday(self) -> date:
        return sunday_of(self.monday)

    @property
    def settled_by(self) -> date:
        return settled_by(self.monday)

    @property
    def cct_eur(self) -> Decimal:
        return sum((result.cct_eur for result in self.results), ZERO)

    @property
    def imbalance_eur(self) -> Decimal:
        """It is paid with MGP and MI, so it has no part in `due_eur`."""
        return sum((result.imbalance_eur for result in self.results), ZERO)


def statements_of(actor: Actor, week: date | None = None) -> list[Statement]:
    """The latest first. With `week`, which is any of its days, that one alone, even if empty."""
    code = own_code(actor)
    span = (monday_of(week), sunday_of(week)) if week else (date.min, date.max)
    results = defaultdict(list)
    settled = AccountResult.objects.filter(operator=code, day__range=span)
    for result in settled.order_by("day", "account"):
        if result.accepted_kw.any() or result.imbalance_kw.any():
            results[monday_of(result.day)].append(result)

    estimates_eur: dict[date, Decimal] = defaultdict(Decimal)
    adjustments_eur: dict[date, Decimal] = defaultdict(Decimal)
    unpaid = set()
    lines = Exposure.objects.filter(operator=code, share=Share.PCE, day__range=span)
    for row in lines.defer("packed_lines"):
        monday = monday_of(row.day)
        if row.source in ESTIMATE_SOURCES:
            estimates_eur[monday] += sum(row.totals)
        elif row.source not in SOURCES:
            adjustments_eur[monday] += sum(row.totals)
        if not row.payment_id:
            unpaid.add(monday)

    paid_eur: dict[date, Decimal] = defaultdict(Decimal)
    for payment in Payment.objects.filter(operator=code, share=Share.PCE, monday__range=span):
        paid_eur[payment.monday] += payment.amount_eur
    mondays = {span[0]} if week else {*results, *unpaid, *paid_eur}
    return [
        Statement(
            monday=monday,
            results=results[monday],
            estimate_eur=estimates_eur[monday],
            adjustments_eur=adjustments_eur[monday],
            paid_eur=paid_eur[monday],
            due_eur=due_eur(code, Share.PCE, monday) if monday in unpaid else ZERO,
        )
        for monday in sorted(mondays, reverse=True)
    ]
