"""Lines as the rows of a file: codes and figures, the same in every language."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet

from markets.ledger.models import LedgerLine

_AS_STORED = (
    *("id", "operator", "day", "week", "counterparty", "market", "item", "side", "portfolio"),
    *("unit", "reference", "reverses", "vat_code"),
)
_SCALED = {
    "energy_mwh": "energy_wh",
    "price": "price_micro_eur",
    "net_eur": "net_cents",
    "vat_percent": "vat_basis_points",
    "vat_eur": "vat_cents",
    "gross_eur": "gross_cents",
}
HEADER = (*_AS_STORED, *_SCALED)
_MILLIONTH, _HUNDREDTH = Decimal("0.000001"), Decimal("0.01")
_ROWS_AT_A_TIME = 5000


def line_rows(lines: QuerySet[LedgerLine]) -> Iterator[tuple[object, ...]]:
    """It holds a few thousand at a time, however many there are."""
    stored = lines.values_list(*_AS_STORED, *_SCALED.values())
    for *plain, energy, price, net, rate, vat, gross in stored.iterator(_ROWS_AT_A_TIME):
        yield (
            *plain,
            energy * _MILLIONTH,
            None if price is None else price * _MILLIONTH,
            net * _HUNDREDTH,
            rate * _HUNDREDTH,
            vat * _HUNDREDTH,
            gross * _HUNDREDTH,
        )
