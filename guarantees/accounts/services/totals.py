"""Keeps the accounts' running totals. The caller holds the operators' locks."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple, TypeAlias

from django.db.models import QuerySet

from guarantees.accounts.models import AccountDay, Transaction
from guarantees.accounts.rules.positions import Total, no_totals
from guarantees.accounts.rules.profiles import by_days, split
from markets.common.quantities import Integers
from markets.common.vocabulary import TradeSide


class Key(NamedTuple):
    operator: str
    account: str
    day: date


Totals: TypeAlias = dict[Key, Integers]


def totals_in(rows: QuerySet[AccountDay]) -> Totals:
    return {Key(*key): totals_kw for *key, totals_kw in rows.values_list(*Key._fields, "totals_kw")}


class Ledger:
    """Some operators' totals over a span of days, as they stand and as changed."""

    def __init__(self, operators: Collection[str], first_day: date, last_day: date) -> None:
        rows = AccountDay.objects.filter(operator__in=operators, day__range=(first_day, last_day))
        self.stored = totals_in(rows)
        self.changed: Totals = {}
        self.first_day, self.last_day = first_day, last_day

    def before(self, key: Key) -> Integers:
        return self.stored.get(key, no_totals(self.changed[key].shape[1]))

    def reserve(self, deal: Transaction) -> None:
        self._add(deal, deal.requester_id, Total.pending(TradeSide(deal.side)))

    def release(self, deal: Transaction) -> None:
        self._add(deal, deal.requester_id, Total.pending(TradeSide(deal.side)), times=-1)

    def register(self, deal: Transaction, party: str) -> None:
        self._add(deal, party, Total.CONFIRMED)

    def days_changed(self, operator: str | None = None) -> Totals:
        """All accounts on the days that changed, since a day's exposure is posted whole."""
        days = {(key.operator, key.day) for key in self.changed if operator in (None, key.operator)}
        merged = self.stored | self.changed
        return {key: kw for key, kw in merged.items() if (key.operator, key.day) in days}

    def save(self) -> None:
        AccountDay.objects.bulk_create(
            (
                AccountDay(operator_id=operator, account=account, day=day, totals_kw=totals_kw)
                for (operator, account, day), totals_kw in self.changed.items()
            ),
            update_conflicts=True,
            unique_fields=["operator", "day", "account"],
            update_fields=["totals_kw"],
        )

    def _add(self, deal: Transaction, party: str, total: Total, times: int = 1) -> None:
        sign = deal.direction_of(party).sign
        for account, curve_kw in split(deal.curve_kw, deal.shares_of(party)).items():
            for day, hours_kw in by_days(curve_kw, deal.first_day, deal.last_day):
                if not self.first_day <= day <= self.last_day:
                    continue
                key = Key(party, account, day)
                if key not in self.changed:
                    self.changed[key] = self.stored.get(key, no_totals(len(hours_kw))).copy()
                self.changed[key][total] += hours_kw * sign * times
