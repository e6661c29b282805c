"""The one way into the ledger."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from markets.common.bulk import insert_rows
from markets.common.locks import lock_operators
from markets.common.wiring import wiring
from markets.ledger.models import LedgerLine
from markets.ledger.queries import standing
from markets.ledger.rules.amounts import UNTAXED, Amount, VatRate, cents, mean_price, vat_cents
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import counterparty_of, share_of
from markets.registry.queries.fleet import narrowed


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
                *amount.key,
                counterparty_of(amount.market),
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

    def taxed(self, rates: Mapping[str, VatRate]) -> "Row":
        return self.at_rate(rates.get(self.side, UNTAXED))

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


class Posted(NamedTuple):
    added: int
    reversed: int


@transaction.atomic
def post(
    day: date,
    source: str,
    amounts: Iterable[Amount],
    at: datetime,
    *,
    operators: Collection[str] | None = None,
    units: Collection[str] | None = None,
) -> Posted:
    """These are now all of the source's amounts for the day, or all for these operators or units.

    A line that is still right stays. Any other is reversed, and the new amount gets a new line.
    It takes the operators' locks. The caller keeps out any other posting of the same source.
    """
    wanted = rows_of(amounts)
    lines = standing(day, source)
    if operators is not None:
        lines = narrowed(lines, "operator", list(operators))
    if units is not None:
        lines = narrowed(lines, "unit", list(units))
    codes = {row.operator for row in wanted.values()}
    lock_operators(codes.union(lines.values_list("operator", flat=True).distinct()))

    reversals = []
    for line_id, row in stored_rows(lines):
        if (operators is None or row.operator in operators) and (
            units is None or row.unit in units
        ):
            if row.key in wanted and wanted[row.key].is_like(row):
                del wanted[row.key]
            else:
                reversals.append(row.reversal(line_id))
    rates = wiring().vat_rates(codes) if wanted else {}
    added = [row.taxed(rates.get(row.operator, {})) for row in wanted.values()]
    insert(day, source, reversals + added, at)
    return Posted(len(added), len(reversals))


def rows_of(amounts: Iterable[Amount]) -> dict[tuple[Any, ...], Row]:
    """By key. An amount with neither energy nor money makes no line."""
    rows = {}
    for amount in amounts:
        if amount.key in rows:
            raise ValueError(f"Two amounts for one line: {amount.key}")
        if len(amount.periods) or amount.lump_eur:
            rows[amount.key] = Row.of(amount)
    return rows


def stored_rows(lines: QuerySet[LedgerLine]) -> Iterator[tuple[int, Row]]:
    for line_id, *columns in lines.order_by("id").values_list("id", *Row._fields):
        yield line_id, Row(*columns)


def insert(day: date, source: str, rows: Iterable[Row], at: datetime) -> None:
    week = day - timedelta(days=day.weekday())
    insert_rows(LedgerLine, Row._fields, rows, day=day, week=week, source=source, posted_at=at)
