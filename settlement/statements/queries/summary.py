"""Lines added up by counterparty, market and item."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import QuerySet

from markets.ledger.models import LedgerLine
from markets.ledger.queries import Total, totals_by
from markets.ledger.wording import COUNTERPARTIES, ITEMS, MARKETS

NOTHING = Total(Decimal("0.000"), *[Decimal("0.00")] * 3)


class Part(NamedTuple):
    """A counterparty with its markets, a market with its items, or an item."""

    code: str
    label: Any
    total: Total
    parts: list["Part"]


def summary_of(lines: QuerySet[LedgerLine]) -> list[Part]:
    """In one query, and in the order of the market day."""
    totals = totals_by(lines, "counterparty", "market", "item")
    return list(_parts(list(totals.items()), (COUNTERPARTIES, MARKETS, ITEMS)))


def added(totals: Iterable[Total]) -> Total:
    return Total._make(map(sum, zip(NOTHING, *totals, strict=True)))


def _parts(
    rows: list[tuple[tuple[str, ...], Total]], levels: tuple[dict[str, Any], ...]
) -> Iterator[Part]:
    if not levels:
        return
    labels, order = levels[0], list(levels[0])
    rows = sorted(rows, key=lambda row: order.index(row[0][0]))
    for code, group in groupby(rows, key=lambda row: row[0][0]):
        within = [(key[1:], total) for key, total in group]
        total = added(total for _, total in within)
        yield Part(code, labels[code], total, list(_parts(within, levels[1:])))
