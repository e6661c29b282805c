"""What an operator reads of its transactions, accounts, offers and delegations."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Case, F, Q, QuerySet, Value, When

from guarantees.accounts.models import (
    AccountDay,
    AccountDelegation,
    AccountOffer,
    AccountResult,
    Transaction,
)
from guarantees.accounts.queries.margins import holdings_of
from guarantees.accounts.rules.accounts import Account, Holding, hourly_margin
from guarantees.accounts.rules.positions import Total, no_totals
from guarantees.accounts.rules.profiles import hours_in
from markets.common.actors import Actor, require
from markets.common.faults import gettext_noop
from markets.common.quantities import Integers
from markets.common.vocabulary import TradeSide


@dataclass(frozen=True)
class AccountOnDay:
    """Series are by hours, with a sale negative. Margins are unsigned."""

    day: date
    account: str
    holdings: list[Holding]
    net_kw: Integers
    pending_sales_kw: Integers
    pending_purchases_kw: Integers
    sale_margin_kw: Integers
    purchase_margin_kw: Integers
    result: AccountResult | None


def own_code(actor: Actor) -> str:
    require(bool(actor.operator), gettext_noop("Staff find the PCE's accounts in the admin."))
    return actor.operator


def transactions_of(actor: Actor) -> QuerySet[Transaction]:
    """As the operator sees them: with its `own_side` and `own_shares`, and the `other_party`."""
    code = own_code(actor)
    asked = Q(requester=code)
    sells = Q(asked, side=TradeSide.SELL) | Q(counterparty=code, side=TradeSide.BUY)
    return Transaction.objects.filter(asked | Q(counterparty=code)).annotate(
        own_side=Case(When(sells, Value(TradeSide.SELL.value)), default=Value(TradeSide.BUY.value)),
        own_shares=Case(When(asked, F("requester_shares")), default=F("counterparty_shares")),
        other_party=Case(When(asked, F("counterparty")), default=F("requester")),
    )


def requests_to_confirm(actor: Actor) -> QuerySet[Transaction]:
    """The first to expire comes first."""
    asked = transactions_of(actor).filter(counterparty=actor.operator)
    return asked.filter(state=Transaction.State.PENDING).order_by("first_day", "id")


def transactions_on(actor: Actor, day: date) -> QuerySet[Transaction]:
    """Those that make up the day's totals."""
    pending = Q(state=Transaction.State.PENDING, requester=actor.operator)
    return transactions_of(actor).filter(
        Q(state=Transaction.State.CONFIRMED) | pending, first_day__lte=day, last_day__gte=day
    )


def accounts_of(actor: Actor, day: date) -> list[AccountOnDay]:
    code, hours = own_code(actor), hours_in(day)
    holdings = holdings_of(code, [day])[day]
    rows = AccountDay.objects.filter(operator=code, day=day)
    totals_kw = dict(rows.values_list("account", "totals_kw"))
    results = {row.account: row for row in AccountResult.objects.filter(operator=code, day=day)}
    return [
        AccountOnDay(
            day=day,
            account=account.value,
            holdings=[holding for holding in holdings if holding.account == account],
            net_kw=own_kw[Total.CONFIRMED],
            pending_sales_kw=own_kw[Total.PENDING_SALES],
            pending_purchases_kw=own_kw[Total.PENDING_PURCHASES],
            sale_margin_kw=hourly_margin(holdings, account, TradeSide.SELL, hours),
            purchase_margin_kw=hourly_margin(holdings, account, TradeSide.BUY, hours),
            result=results.get(account),
        )
        for account in Account
        for own_kw in [totals_kw.get(account, no_totals(hours))]
    ]


def offers_of(actor: Actor, day: date) -> QuerySet[AccountOffer]:
    return AccountOffer.objects.current().filter(holder=own_code(actor), day=day).order_by("id")


def delegations_of(actor: Actor) -> QuerySet[AccountDelegation]:
    code = own_code(actor)
    return AccountDelegation.objects.filter(Q(brp=code) | Q(delegate=code))
