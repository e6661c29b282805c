"""Holds stored rows to those that a market's audit has worked out again."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np
from django.db.models import Model, QuerySet

from markets.positions.models import LinkUse, Prices, Session, Trade


class Stored:
    """Rows as they stand now. `name` is a format over the fields, which names a row in a report."""

    def __init__(self, rows: QuerySet, name: str, fields: Sequence[str]) -> None:
        self._name, self._fields = name, fields
        self._rows = Counter(map(_hashable, rows.values_list(*fields)))

    def differences(self, expected: Iterable[Model]) -> Iterator[str]:
        ours = Counter(_hashable(_value(row, path) for path in self._fields) for row in expected)
        missing, extra = self._names(ours - self._rows), self._names(self._rows - ours)
        for name in sorted(missing | extra):
            if name not in extra:
                yield f"{name} is missing"
            elif name not in missing:
                yield f"{name} has no source"
            else:
                yield f"{name} is not as it should be"

    def _names(self, rows: Iterable[tuple]) -> set[str]:
        return {self._name.format(**dict(zip(self._fields, row, strict=True))) for row in rows}


class Ledger:
    """What the ledger holds for one session, reversals and superseded prices included."""

    def __init__(self, sessions: QuerySet[Session]) -> None:
        owner = ("portfolio", "holder_id", "origin", "effective_at", "reverses__effective_at")
        self.trades = Stored(
            Trade.objects.filter(session__in=sessions),
            "the ledger's trade of {portfolio} at {effective_at:%F %T} UTC",
            (*owner, "minutes", "first_period", "quantity_kw", "price_micro_eur"),
        )
        self.prices = Stored(
            Prices.objects.filter(session__in=sessions),
            "the ledger's row of prices for {zone} at {received_at:%F %T} UTC",
            ("zone", "received_at", "superseded_at", "price_micro_eur"),
        )
        self.link_uses = Stored(
            LinkUse.objects.filter(session__in=sessions),
            "the ledger's flow from {from_zone_id} to {to_zone_id} at {effective_at:%F %T} UTC",
            ("from_zone_id", "to_zone_id", "effective_at", "first_quarter", "flow_kw"),
        )


def _value(row: Model, path: str) -> object:
    return reduce(lambda owner, name: owner and getattr(owner, name), path.split("__"), row)


def _hashable(values: Iterable[object]) -> tuple:
    return tuple(each.tobytes() if isinstance(each, np.ndarray) else each for each in values)
