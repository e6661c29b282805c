"""A publication by its own periods, as charts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import cycle

from django.utils.translation import gettext as _

from markets.auctions.queries.results import Curves, Step
from markets.auctions.rules.publication import Publication
from markets.auctions.views.base import clock_times
from markets.common.calendar import QUARTER_MINUTES
from markets.common.charts import PATTERNS, Curve, CurveChart, Flow, Line, StepChart, ZoneDiagram
from markets.common.portal.formats import euros, figure
from markets.common.quantities import EMPTY, PRICE_DECIMALS, Integers, to_decimal, to_mw
from markets.common.vocabulary import north_to_south

UNSUPPORTED_MARK = "*"


def in_euros(price_micro_eur: int) -> Decimal | None:
    return None if price_micro_eur == EMPTY else to_decimal(price_micro_eur, PRICE_DECIMALS)


def mean_eur(prices_micro_eur: Integers) -> Decimal | None:
    known = prices_micro_eur[prices_micro_eur != EMPTY]
    return to_decimal(known.sum(), PRICE_DECIMALS) / len(known) if len(known) else None


@dataclass(frozen=True)
class Market:
    day: date
    publication: Publication

    @cached_property
    def zones(self) -> list[str]:
        return north_to_south(self.publication.zones)

    @property
    def times(self) -> Sequence[str]:
        return clock_times(self.day, self.publication.minutes)

    @cached_property
    def periods(self) -> list[int]:
        """Those that were cleared."""
        prices = self.by_periods(self.publication.prices[self.zones[0]])
        return [period for period, price in enumerate(prices, start=1) if price != EMPTY]

    def by_periods(self, by_quarters: Sequence[int] | Integers) -> list[int]:
        width = self.publication.minutes // QUARTER_MINUTES
        return [int(value) for value in by_quarters[::width]]

    def quarter(self, period: int) -> int:
        """The first of a period, from 1."""
        return (period - 1) * self.publication.minutes // QUARTER_MINUTES + 1

    def supported_prices(self, zone: str) -> Integers:
        """By quarter-hours; empty where no trade supports one."""
        prices = self.publication.prices[zone].copy()
        prices[self.publication.unsupported[zone]] = EMPTY
        return prices

    def price_chart(self, period: int) -> StepChart:
        """Zones that never split share a line."""
        alike = defaultdict(list)
        for zone in self.zones:
            alike[tuple(self.by_periods(self.supported_prices(zone)))].append(zone)
        named = [(", ".join(zones), prices) for prices, zones in alike.items()]
        named.insert(0, (_("PUN Index"), tuple(self.by_periods(self.publication.pun_micro_eur))))
        drawn = [(label, prices) for label, prices in named if set(prices) != {EMPTY}]
        lines = [
            Line(label, [*map(in_euros, prices)], pattern)
            for (label, prices), pattern in zip(drawn, cycle(PATTERNS), strict=False)
        ]
        description = _("Each zone's price through the day. The table below has the figures.")
        return StepChart(_("Prices"), description, "€/MWh", self.times, lines, marked=period)

    def diagram(self, period: int) -> ZoneDiagram:
        at, published = self.quarter(period) - 1, self.publication
        figures = {
            zone: euros(in_euros(published.prices[zone][at]))
            + UNSUPPORTED_MARK * int(published.unsupported[zone][at])
            for zone in self.zones
        }
        flows = list(self._flows(at))
        told = [f"{zone} {text} €/MWh" for zone, text in figures.items()]
        told += [f"{flow.source} → {flow.sink} {flow.label}" for flow in flows if flow.label]
        return ZoneDiagram(_("Prices in €/MWh, and flows in MW"), "; ".join(told), figures, flows)

    def curve_chart(self, curves: Curves, period: int, zone: str) -> CurveChart:
        """Without a zone: all offers, beside the PUN Index or else the busiest zone's price."""
        at = self.quarter(period) - 1
        prices = self.publication.prices
        if zone:
            price_eur, label = to_decimal(prices[zone][at], PRICE_DECIMALS), _("Price")
        elif (pun_eur := in_euros(self.publication.pun_micro_eur[at])) is not None:
            price_eur, label = pun_eur, _("PUN Index")
        else:
            busiest = max(self.zones, key=lambda each: self.publication.sold_kw[each][at])
            price_eur, label = to_decimal(prices[busiest][at], PRICE_DECIMALS), busiest
        description = _("%(supply)s MW were offered for sale, and %(demand)s MW for purchase.") % {
            name: figure(to_mw(steps[-1].total_kw if steps else 0))
            for name, steps in curves._asdict().items()
        }
        drawn = [
            Curve(_("Supply"), _points(curves.supply)),
            Curve(_("Demand"), _points(curves.demand), rises=False, pattern="dashed"),
        ]
        title = _("Supply and demand, %(zone)s") % {"zone": zone or _("all zones")}
        label = f"{label}: {euros(price_eur)}"
        return CurveChart(title, description, "MW", "€/MWh", drawn, price_eur, label)

    def _flows(self, at: int) -> Iterator[Flow]:
        flows_kw, limits_kw = self.publication.flows_kw, self.publication.limits_kw
        for way, flow_kw in flows_kw.items():
            back = way[1], way[0]
            if flow_kw[at] > 0:
                is_full = bool(flow_kw[at] >= limits_kw[way][at])
                label = figure(round(to_mw(flow_kw[at]), 1))
                full = _("%(flow)s full") % {"flow": label}
                yield Flow(*way, full if is_full else label, is_full)
            elif way < back and not (back in flows_kw and flows_kw[back][at] > 0):
                yield Flow(*way, "")


def _points(steps: Sequence[Step]) -> list[tuple[Decimal, Decimal]]:
    return [(to_mw(s.total_kw), to_decimal(s.price_micro_eur, PRICE_DECIMALS)) for s in steps]
