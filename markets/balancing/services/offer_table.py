"""The one table in which offers arrive, through every door."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import polars as pl

from markets.balancing.models import OfferKind
from markets.balancing.rules.values import STEP_SCOPES, Notice, Offer, Scope
from markets.balancing.services import intake
from markets.common.faults import Fault, gettext_noop
from markets.common.series import by_day
from markets.common.tables import Findings, Layout, code, day, keyword, megawatts
from markets.common.vocabulary import TradeSide

OFFERS = Layout(
    (
        day("day", required=False),
        keyword(
            "market",
            OfferKind.values,
            {"predefinita": OfferKind.PREDEFINED.value},
            required=False,
            aliases=("mercato",),
        ),
        code("unit"),
        intake.HOUR,
        keyword("scope", [scope.value for scope in Scope], blank=True, aliases=("ambito",)),
        keyword(
            "purpose",
            [purpose.value for purpose in TradeSide],
            {"vendita": TradeSide.SELL.value, "acquisto": TradeSide.BUY.value},
            blank=True,
            aliases=("verso", "side"),
        ),
        megawatts("quantity_mw", low=0, required=False),
        intake.cents("price", "price_cents", {"blank": True}),
    ),
    key=("day", "market", "unit", "period", "scope", "purpose"),
    wide="quantity_mw",
    series=intake.HOURLY,
)
STEP_KEY = ("unit", "scope", "purpose")
_IS_PRESENTED = pl.col("price_cents").is_not_null() | pl.col("quantity_kw").is_not_null()


def batches(
    frame: pl.DataFrame, chosen: date | None, market: str, findings: Findings
) -> Iterator[tuple[OfferKind, date | None, pl.DataFrame]]:
    """The rows of each market and day. Predefined offers have no day."""
    frame = frame.with_columns(pl.col("market").cast(pl.String).fill_null(str(market)))
    for (kind,), rows in frame.group_by("market", maintain_order=True):
        if kind != OfferKind.PREDEFINED:
            yield from ((OfferKind(kind), *each) for each in by_day(rows, chosen, findings))
            continue
        message = gettext_noop("A predefined offer holds for every day. Leave the day empty.")
        findings.add_rows(rows.drop_nulls("day"), "day_given", message, "day")
        yield OfferKind.PREDEFINED, None, rows


def incomplete(rows: pl.DataFrame, findings: Findings) -> set[int]:
    """The numbers of the rows that present an offer and lack a part of it."""
    is_step = pl.col("scope").cast(pl.String).is_in([scope.value for scope in STEP_SCOPES])
    lacks = {
        "scope": pl.col("scope").is_null(),
        "purpose": pl.col("purpose").is_null(),
        "quantity_mw": is_step & pl.col("quantity_kw").is_null(),
        "price": pl.col("price_cents").is_null(),
    }
    numbers = set()
    for column, is_missing in lacks.items():
        lacking = rows.filter(_IS_PRESENTED & is_missing).with_columns(
            step=pl.concat_str("scope", "purpose", separator=" ", ignore_nulls=True),
            hour=pl.col("period").cast(pl.String).fill_null("*"),
        )
        message = gettext_noop("%(unit)s, hour %(hour)s: the offer %(step)s needs this value.")
        findings.add_rows(lacking, "missing_value", message, column)
        numbers |= set(lacking["row"])
    return numbers


@dataclass
class Presented:
    """One unit's rows. An hour that they name and leave without a price is withdrawn."""

    unit: str
    cells: dict[int, dict[tuple[str, str], intake.Row]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    @classmethod
    def of(cls, unit: str, rows: pl.DataFrame, hours: range) -> Self:
        presented = cls(unit)
        for hour, row in intake.by_hour(rows, hours):
            presented.cells[hour][row["scope"], row["purpose"]] = row
        return presented

    def rows_of(self, hour: int) -> set[int]:
        return {row["row"] for row in self.cells[hour].values()}

    def drop(self, hours: set[int]) -> None:
        self.cells = {hour: cells for hour, cells in self.cells.items() if hour not in hours}

    def over(self, standing: tuple[Offer, ...]) -> tuple[Offer, ...]:
        """The unit's offers once these hours have replaced those that stood."""
        kept = (offer for offer in standing if offer.hour not in self.cells)
        new = (
            Offer(
                hour, Scope(scope), TradeSide(purpose), row["quantity_kw"] or 0, row["price_cents"]
            )
            for hour, cells in self.cells.items()
            for (scope, purpose), row in cells.items()
            if row["price_cents"] is not None
        )
        return tuple(sorted([*kept, *new], key=lambda o: (o.hour, o.purpose, o.scope)))

    def placed(self, notice: Notice) -> Fault:
        """On the row of the simple offer, or else on the first of its hour."""
        cells = self.cells.get(notice.hour, {})
        row = cells.get((notice.scope or "", notice.purpose or "")) or next(
            iter(cells.values()), {}
        )
        return replace(notice.fault, row=row.get("row"))
