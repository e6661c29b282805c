"""A line as plain values, to compare, tax and reverse."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from markets.ledger.rules.amounts import Amount, VatRate, cents, mean_price, vat_cents
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import counterparty_of, share_of


class Row(NamedTuple):
    """A line's own columns. Thousands are posted at once, so they never become models."""

    operator: str
    market: str
    item: str
    side: str
    portfolio: str
    unit: str
    reference: str
    counterparty: str
    share: str
    energy_wh: int
    price_micro_eur: int | None
    net_cents: int
    packed_periods: bytes
    vat_code: str = ""
    vat_basis_points: int = 0
    vat_cents: int = 0
    gross_cents: int = 0
    reverses: int | None = None

    @classmethod
    def of(cls, amount: Amount) -> "Row":
        exact_eur, energy_wh = amount.exact_eur, amount.periods.total_wh
        return cls._make(
            (
                # Plain strings, which need no preparing for the database.
                *map(str, amount.key),
                str(counterparty_of(amount.market)),
                share_of(amount.market, amount.item),
                energy_wh,
                mean_price(exact_eur, energy_wh),
                cents(exact_eur),
                amount.periods.pack(),
                *cls._field_defaults.values(),
            )
        )

    @property
    def key(self) -> tuple[Any, ...]:
        return self[: self._fields.index("counterparty")]

    @property
    def periods(self) -> Periods:
        return Periods.unpack(self.packed_periods)

    def is_like(self, other: "Row") -> bool:
        """Before VAT: a new code leaves a week that was paid alone."""
        figures = self._fields.index("packed_periods")
        return self[:figures] == other[:figures] and (
            # Another build of zlib may pack the same periods differently.
            self.packed_periods == other.packed_periods or self.periods == other.periods
        )

    def at_rate(self, rate: VatRate) -> "Row":
        vat = vat_cents(self.net_cents, rate)
        return self._replace(
            vat_code=rate.code,
            vat_basis_points=int(rate.percent * 100),
            vat_cents=vat,
            gross_cents=self.net_cents + vat,
        )

    @property
    def rate(self) -> VatRate:
        return VatRate(self.vat_code, Decimal(self.vat_basis_points) / 100)

    def reversal(self, line_id: int) -> "Row":
        return self._replace(
            energy_wh=-self.energy_wh,
            net_cents=-self.net_cents,
            packed_periods=(-self.periods).pack(),
            vat_cents=-self.vat_cents,
            gross_cents=-self.gross_cents,
            reverses=line_id,
        )


def rows_of(amounts: Iterable[Amount]) -> dict[tuple[Any, ...], Row]:
    """By key. An amount with neither energy nor money makes no line."""
    rows = {}
    for amount in amounts:
        if amount.key in rows:
            raise ValueError(f"Two amounts for one line: {amount.key}")
        if len(amount.periods) or amount.lump_eur:
            rows[amount.key] = Row.of(amount)
    return rows
