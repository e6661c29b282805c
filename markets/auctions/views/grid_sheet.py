"""One grid: a portfolio's simple offers of one side and length, as periods by steps."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.utils.translation import gettext

from markets.auctions.queries.rows import OfferRow
from markets.auctions.rules.offers import SELL, Source
from markets.auctions.rules.products import Products
from markets.auctions.views.base import clock_times
from markets.auctions.views.offer_tables import CHECK_TONES, CHECKS, KINDS, SIDES, OfferLine
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import megawatts, price
from markets.common.quantities import MICRO_PER_CENT


class Choice(NamedTuple):
    portfolio: str
    side: str
    minutes: int
    # `Source.ORDINARY` or `Source.PREDEFINED`.
    kind: str

    def holds(self, row: OfferRow) -> bool:
        return not row.is_block and (row.portfolio, row.side, row.minutes, row.source) == self


class Elsewhere(NamedTuple):
    """The portfolio's offers that another page shows."""

    label: str
    query: str
    has_grid: bool


@dataclass(frozen=True)
class Sheet:
    day: date
    products: Products
    choice: Choice
    # All of the operator's offers.
    rows: Sequence[OfferRow]

    @property
    def periods(self) -> list[tuple[int, str]]:
        """Those that the session covers, with their clock times."""
        width, first = self.choice.minutes // QUARTER_MINUTES, self.products.quarters[0]
        times = enumerate(clock_times(self.day, self.choice.minutes), start=1)
        return [(period, time) for period, time in times if (period - 1) * width + 1 >= first]

    @property
    def steps(self) -> range:
        """A rulebook may have allowed more when the offers were made."""
        most = max([self.products.steps, *map(len, self._by_period().values())])
        return range(1, most + 1)

    def state(self) -> list[dict[str, Any]]:
        offers, width = self._by_period(), 2 * len(self.steps)
        return [self._period(period, offers[period], width) for period, _ in self.periods]

    def elsewhere(self) -> list[Elsewhere]:
        portfolio = self.choice.portfolio
        others = (r for r in self.rows if r.portfolio == portfolio and not self.choice.holds(r))
        counts = Counter((OfferLine(r, None).kind, r.side, r.minutes, r.is_block) for r in others)
        return [
            Elsewhere(
                f"{KINDS[kind]} · {SIDES[side]} · {minutes} min",
                urlencode(Choice(portfolio, side, minutes, kind)._asdict()),
                has_grid=not is_block and kind != Source.CET,
            )
            for kind, side, minutes, is_block in counts
        ]

    def _by_period(self) -> defaultdict[int, list[OfferRow]]:
        offers = defaultdict(list)
        for row in sorted(filter(self.choice.holds, self.rows), key=_merit):
            offers[row.period].append(row)
        return offers

    def _period(self, period: int, offers: list[OfferRow], width: int) -> dict[str, Any]:
        values: list[int | None] = []
        for row in offers:
            cents = None if row.price_micro_eur is None else row.price_micro_eur // MICRO_PER_CENT
            values += [row.quantity_kw, cents]
        lines = [OfferLine(row, self.day) for row in offers]
        failing = [(step, line) for step, line in enumerate(lines, start=1) if line.row.verdict]
        check = failing[0][1].check if failing else lines[0].check if lines else ""
        step_name = gettext("Step %(step)s")
        return {
            "period": period,
            "values": values + [None] * (width - len(values)),
            "tone": CHECK_TONES.get(check, ""),
            "label": str(CHECKS.get(check, "")),
            "why": " ".join(f"{step_name % {'step': step}}. {line.why}" for step, line in failing),
            "summary": "; ".join(map(_summary, offers)) or "—",
        }


def _merit(row: OfferRow) -> tuple[bool, int]:
    asked = row.price_micro_eur or 0
    return row.price_micro_eur is not None, asked if row.side == SELL else -asked


def _summary(row: OfferRow) -> str:
    return f"{megawatts(row.quantity_kw)} MW × {price(row.price_micro_eur) or gettext('any')}"
