"""A session's public results: prices, volumes, flows and curves."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.auctions.queries.results import curves_of, published
from markets.auctions.views.base import SessionDaysView
from markets.auctions.views.market import UNSUPPORTED_MARK, Market, mean_eur
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import columns
from markets.common.portal.formats import price
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY, from_cents
from markets.positions.views.energy import energy_mwh

SUPPORT = {"yes": _("Set by trades"), "no": _("No trade")}
FULL = {"yes": _("Full"), "no": _("Has room")}


class ZonePrice(columns.Price):
    def render(self, value: int, record: Any, bound_column: Any) -> str:  # type: ignore[override]
        return price(value) + UNSUPPORTED_MARK * (bound_column.name in record["unsupported"])


class _ByPeriod(PortalTable):
    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), order_by="period")


class PriceTable(_ByPeriod):
    """With a column per zone."""

    title = _("Prices by period, €/MWh")
    file_name = "prices"
    rows_per_page = 100

    period = columns.Number(
        _("Period"), linkify=lambda value, table: f"{table.request.path}?period={value}#period"
    )
    pun = columns.Price(_("PUN Index"))

    def __init__(self, market: Market, request: HttpRequest) -> None:
        publication = market.publication
        prices, unsupported = publication.prices, publication.unsupported
        rows = (
            place
            | {zone: int(prices[zone][at]) for zone in market.zones}
            | {"pun": int(publication.pun_micro_eur[at])}
            | {"unsupported": {zone for zone in market.zones if unsupported[zone][at]}}
            for at, place in _places(market)
        )
        zones = [(zone, ZonePrice(zone)) for zone in market.zones]
        has_pun = (publication.pun_micro_eur != EMPTY).any()
        super().__init__(rows, request, exclude=() if has_pun else ["pun"], extra_columns=zones)
        for column in self.columns:
            # The title has it.
            column.column.unit = ""


class VolumeTable(_ByPeriod):
    title = _("Volumes by zone")
    file_name = "volumes"

    zone = columns.Choice(_("Zone"))
    price = columns.Price(_("Price"))
    supported = columns.Choice(_("Basis"), SUPPORT, {"no": "warn"})
    bought_mw = columns.Megawatts(_("Bought"))
    sold_mw = columns.Megawatts(_("Sold"))


class FlowTable(_ByPeriod):
    title = _("Flows")
    file_name = "flows"
    when_empty = _("No power flowed between the zones.")

    from_zone = columns.Choice(_("From zone"))
    to_zone = columns.Choice(_("To zone"))
    flow_mw = columns.Megawatts(_("Flow"))
    limit_mw = columns.Megawatts(_("Limit"))
    full = columns.Choice(_("Link"), FULL, {"yes": "warn"})


def _places(market: Market) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each cleared period: its index in a series, and its first cells."""
    for period in market.periods:
        yield market.quarter(period) - 1, {"period": period, "starts_at": market.times[period - 1]}


class PublicView(SessionDaysView):
    section = "auctions:prices"
    template_name = "auctions/public.html"

    @cached_property
    def market(self) -> Market | None:
        publication = published(self.result)
        return Market(self.day, publication) if publication else None

    def page(self) -> dict[str, Any]:
        return self.show_market(self.market) if self.market else {}

    def show_market(self, market: Market) -> dict[str, Any]:
        raise NotImplementedError


class PricesView(PublicView):
    title = _("Prices")
    of_one_day = ("period", "zone")
    template_name = "auctions/prices.html"

    def show_market(self, market: Market) -> dict[str, Any]:
        assert self.result
        table, publication = PriceTable(market, self.request), market.publication
        if table.download_format:
            return {"table": table}
        period, zone = self._period(market), self.request.GET.get("zone", "")
        if zone and zone not in market.zones:
            raise Http404(gettext("The session has no such zone."))
        curves = curves_of(self.result, market.quarter(period), zone)
        sold_kw = sum(line.clip(min=0) for line in publication.sold_kw.values())
        return {
            "table": table,
            "chosen": {"period": period, "zone": zone},
            "periods": [(each, market.times[each - 1]) for each in market.periods],
            "price_chart": market.price_chart(period),
            "diagram": market.diagram(period),
            "curves": market.curve_chart(curves, period, zone),
            "mean_pun_eur": mean_eur(publication.pun_micro_eur),
            "energy_mwh": energy_mwh(sold_kw, QUARTER_MINUTES),  # type: ignore[arg-type]
            "welfare_eur": from_cents(publication.welfare_cents),
            "gap_percent": 100 * publication.gap,
            "split_periods": sum(_is_split(market, each) for each in market.periods),
            "has_unsupported": any(line.any() for line in publication.unsupported.values()),
        }

    def tables(self) -> list[PortalTable]:
        return [PriceTable(self.market, self.request)] if self.market else []

    def _period(self, market: Market) -> int:
        """The one asked for, or else the one with the highest price that trades support."""
        if asked := self.request.GET.get("period"):
            if asked not in map(str, market.periods):
                raise Http404(gettext("The session has no such period."))
            return int(asked)
        prices = [market.by_periods(market.supported_prices(zone)) for zone in market.zones]
        return max(market.periods, key=lambda period: max(line[period - 1] for line in prices))


def _is_split(market: Market, period: int) -> bool:
    at = market.quarter(period) - 1
    return len({market.supported_prices(zone)[at] for zone in market.zones} - {EMPTY}) > 1


class VolumesView(PublicView):
    title = _("Volumes")

    def show_market(self, market: Market) -> dict[str, Any]:
        publication = market.publication
        prices, unsupported = publication.prices, publication.unsupported
        bought_kw, sold_kw = publication.bought_kw, publication.sold_kw
        rows = (
            place
            | {"zone": zone, "price": int(prices[zone][at])}
            | {"supported": "no" if unsupported[zone][at] else "yes"}
            | {"bought_mw": int(bought_kw[zone][at]), "sold_mw": int(sold_kw[zone][at])}
            for at, place in _places(market)
            for zone in market.zones
        )
        return {"table": VolumeTable(rows, self.request)}


class FlowsView(PublicView):
    title = _("Flows")

    def show_market(self, market: Market) -> dict[str, Any]:
        flows_kw, limits_kw = market.publication.flows_kw, market.publication.limits_kw
        rows = (
            place
            | {"from_zone": way[0], "to_zone": way[1]}
            | {"flow_mw": int(flow_kw[at]), "limit_mw": int(limits_kw[way][at])}
            | {"full": "yes" if flow_kw[at] >= limits_kw[way][at] else "no"}
            for at, place in _places(market)
            for way, flow_kw in flows_kw.items()
            if flow_kw[at] > 0
        )
        return {"table": FlowTable(rows, self.request)}
