"""An operator's weekly statements: Monday to Sunday, settled in the next week."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from guarantees.accounts.models import AccountResult
from guarantees.accounts.queries.own import own_code
from guarantees.accounts.rules.cct import ESTIMATE_SOURCES
from guarantees.cover.models import Exposure, Payment, Share
from guarantees.cover.queries.dues import open_weeks
from guarantees.cover.rules.weeks import ZERO, settled_by, sunday_of
from markets.common.actors import Actor
from markets.common.calendar import monday_of
from markets.ledger.models import WeekTotal
from markets.ledger.queries import lines_of, totals_by
from markets.ledger.rules.terms import Item, Market


@dataclass(frozen=True)
class Statement:
    """Sums of the ledger's lines, before VAT, where positive is a credit.

    `paid_eur` and `due_eur` are what the operator pays, with VAT.
    """

    monday: date
    results: list[AccountResult]
    # For the days that MGP hasn't cleared yet.
    estimate_eur: Decimal
    adjustments_eur: Decimal
    paid_eur: Decimal
    due_eur: Decimal
    # By day, account and item.
    lines_eur: Mapping[tuple[date, str, str], Decimal] = field(default_factory=dict)

    @property
    def sunday(self) -> date:
        return sunday_of(self.monday)

    @property
    def settled_by(self) -> date:
        return settled_by(self.monday)

    @property
    def cct_eur(self) -> Decimal:
        return self._sum_eur(Item.CCT)

    @property
    def imbalance_eur(self) -> Decimal:
        """It is paid with MGP and MI, so it has no part in `due_eur`."""
        return self._sum_eur(Item.PROGRAMME_IMBALANCE)

    @property
    def charges_eur(self) -> Decimal:
        return self._sum_eur(Item.FEE, Item.PENALTY, Item.LATE_INTEREST)

    def of_result_eur(self, result: AccountResult, item: Item) -> Decimal:
        return self.lines_eur.get((result.day, result.account, item), ZERO)

    def _sum_eur(self, *items: Item) -> Decimal:
        return sum((eur for (*_, item), eur in self.lines_eur.items() if item in items), ZERO)


def first_current_week(actor: Actor, today: date) -> date:
    """The Monday of last week, which is settled in this one, or of an older one still unpaid."""
    unpaid = (each.monday for each in open_weeks([own_code(actor)]) if each.share == Share.PCE)
    return min([monday_of(today) - timedelta(weeks=1), *unpaid])


def statements_from(actor: Actor, since: date, count: int) -> list[Statement]:
    """At least the first `count` from the week of `since`, if there are so many."""
    billed = WeekTotal.objects.filter(operator=own_code(actor), share=Share.PCE, week__gte=since)
    last = billed.order_by("week").values_list("week", flat=True)[count - 1 :].first()
    return statements_of(actor, since=since, until=sunday_of(last) if last else date.max)


def statements_of(
    actor: Actor, week: date | None = None, since: date = date.min, until: date = date.max
) -> list[Statement]:
    """The latest first. With `week`, which is any of its days, that one alone, even if empty."""
    code = own_code(actor)
    span = (monday_of(week), sunday_of(week)) if week else (monday_of(since), until)
    results = defaultdict(list)
    settled = AccountResult.objects.filter(operator=code, day__range=span)
    for result in settled.order_by("day", "account"):
        if result.accepted_kw.any() or result.imbalance_kw.any():
            results[monday_of(result.day)].append(result)

    estimates_eur: dict[date, Decimal] = defaultdict(Decimal)
    exposure = Exposure.objects.filter(operator=code, share=Share.PCE, day__range=span)
    for row in exposure.filter(source__in=ESTIMATE_SOURCES).defer("packed_lines"):
        estimates_eur[monday_of(row.day)] += sum(row.totals)

    lines_eur: dict[date, dict[tuple[date, str, str], Decimal]] = defaultdict(dict)
    adjustments_eur: dict[date, Decimal] = defaultdict(Decimal)
    billed_eur: dict[date, Decimal] = defaultdict(Decimal)
    lines = lines_of(actor, *span).filter(operator=code, market=Market.PCE)
    sums = totals_by(lines, "week", "share", "day", "reference", "item")
    for (monday, share, day, account, item), total in sums.items():
        lines_eur[monday][day, account, item] = total.net_eur
        if item == Item.ADJUSTMENT:
            adjustments_eur[monday] += total.net_eur
        if share == Share.PCE:
            billed_eur[monday] += total.gross_eur

    paid_eur: dict[date, Decimal] = defaultdict(Decimal)
    for payment in Payment.objects.filter(operator=code, share=Share.PCE, monday__range=span):
        paid_eur[payment.monday] += payment.amount_eur
    mondays = {span[0]} if week else {*results, *estimates_eur, *lines_eur, *paid_eur}
    return [
        Statement(
            monday=monday,
            results=results[monday],
            estimate_eur=estimates_eur[monday],
            adjustments_eur=adjustments_eur[monday],
            paid_eur=paid_eur[monday],
            due_eur=ZERO - billed_eur[monday] - paid_eur[monday],
            lines_eur=lines_eur[monday],
        )
        for monday in sorted(mondays, reverse=True)
    ]
