"""The public totals by zone. Their files have the columns of GME's own."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from markets.balancing.queries.totals import COLUMNS, totals_on
from markets.balancing.rules.values import Market
from markets.balancing.views.columns import Period
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import formats
from markets.common.portal.columns import Choice, Number
from markets.common.portal.spans import DaysView, Tab
from markets.common.portal.tables import PortalTable


class Volume(Number):
    unit = "MW"

    def render(self, value: Decimal) -> str:
        return formats.figure(round(value, 3))


class Price(Number):
    unit = "€/MWh"

    def render(self, value: Decimal) -> str:
        return formats.euros(value)


class TotalsTable(PortalTable):
    title = _("Totals by zone")
    file_name = "balancing-totals"
    when_empty = _("Nothing was traded in an hour that is over.")
    market: Market

    zone = Choice(_("Zone"))
    period = Period(_("Quarter-hour"), QUARTER_MINUTES)
    minimumpurchasingprice = Price(_("Lowest purchase"))
    averagepurchasingprice = Price(_("Mean purchase"))
    maximumsellingprice = Price(_("Highest sale"))
    averagesellingprice = Price(_("Mean sale"))

    def file_header(self) -> Sequence[str]:
        return COLUMNS[self.market]

    def file_row(self, record: Any) -> Sequence[object]:
        return list(record.values())


class MsdTotals(TotalsTable):
    market = Market.MSD

    volumespurchased = Volume(_("Purchased"))
    volumessold = Volume(_("Sold"))

    class Meta:
        sequence = ("zone", "period", "volumespurchased", "volumessold", "...")


class MbTotals(TotalsTable):
    market = Market.MB

    servicetype = Choice(_("Service"))
    volumessoldrevoked = Volume(_("Sold in revoca"))
    volumessoldnotrevoked = Volume(_("Sold"))
    volumespurchasedrevoked = Volume(_("Purchased in revoca"))
    volumespurchasednotrevoked = Volume(_("Purchased"))

    class Meta:
        sequence = ("zone", "period", *COLUMNS[Market.MB][4:9], "...")


TABLES = {table.market.value: table for table in (MsdTotals, MbTotals)}


class TotalsPage(DaysView):
    title = _("Totals by zone")
    template_name = "balancing/totals.html"
    section = "balancing:totals"

    def page(self) -> dict[str, Any]:
        if (market := self.kwargs.get("market", Market.MSD.value)) not in TABLES:
            raise Http404
        rows = totals_on(self.day, Market(market))
        # A file keeps the rows of zeros, as GME's do. On the page they would bury the others.
        if "download" not in self.request.GET:
            rows = [
                row for row in rows if any(v for k, v in row.items() if k.startswith("volumes"))
            ]
        return {"markets": TABLES, "chosen": market, "table": TABLES[market](rows, self.request)}

    def tabs(self) -> list[Tab]:
        chosen = self.kwargs.get("market", Market.MSD.value)
        paths = {name: reverse("balancing:market-totals", args=[self.day, name]) for name in TABLES}
        return [self.tab_at(name, path, name == chosen) for name, path in paths.items()]
