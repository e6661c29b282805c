"""The offers of one unit in a grid, an upload for many, and all that stand."""

from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.formats import get_format
from django.views.decorators.cache import never_cache

from markets.balancing.models import OfferKind
from markets.balancing.queries.gates import offer_gates
from markets.balancing.queries.sent import offers_of, technical_data_of, units_seen
from markets.balancing.rules.values import Market
from markets.balancing.services.offers import BALANCING_OFFER_TABLE, submit_offers
from markets.balancing.views.input_tables import OfferTable
from markets.balancing.views.offer_sheet import OfferSheet
from markets.balancing.views.result_tables import CorrectionTable
from markets.common import clock
from markets.common.actors import require_trader
from markets.common.faults import Fault
from markets.common.models import Submission
from markets.common.portal.grids import faults_to_mark, grid_report, typed_table
from markets.common.portal.spans import DaysView, Tab
from markets.common.portal.views import DayView, UploadView
from markets.common.quantities import from_cents
from markets.timetable.queries import market_day


class GridRow(NamedTuple):
    """Kept for programs written against 0.1.0. The page's rows are `offer_sheet.Figure`."""

    scope: str
    purpose: str
    label: str
    field: str
    decimals: int
    cells: list[tuple[str, bool]]


class OfMarket(DayView):
    @cached_property
    def market(self) -> OfferKind:
        if (name := self.kwargs.get("market", OfferKind.MSD)) not in OfferKind.values:
            raise Http404
        return OfferKind(name)


@method_decorator(never_cache, name="dispatch")
class OffersPage(OfMarket, DaysView, UploadView):
    title = OfferTable.title
    takes = BALANCING_OFFER_TABLE
    template_name = "balancing/offers.html"
    section = "balancing:offers"

    def upload_options(self) -> dict[str, Any]:
        return {"day": self.day, "market": self.market}

    def tables(self) -> list[OfferTable]:
        # Predefined offers are of no day.
        if self.market == OfferKind.PREDEFINED:
            return []
        return [OfferTable(offers_of(self.actor, self.day, self.market), self.request)]

    def tabs(self) -> list[Tab]:
        paths = {each: reverse("balancing:market-offers", args=[self.day, each]) for each in Market}
        return [self.tab_at(name, path, name == self.market.value) for name, path in paths.items()]

    def page(self) -> dict[str, Any]:
        now, gate = clock.now(), None
        if self.market != OfferKind.PREDEFINED:
            gates = offer_gates(market_day(self.day), Market(self.market))
            gate = next((each for each in gates if now < each.at), gates[-1])
        units, offers = (
            units_seen(self.actor, self.day),
            offers_of(self.actor, self.day, self.market),
        )
        context = {
            "markets": OfferKind.choices,
            "units": units,
            "gate": gate,
            "now": now,
            "table": OfferTable(offers, self.request),
        }
        sent = technical_data_of(self.actor, self.day)
        likeliest = chain((row.unit for row in offers), (row.unit for row in sent), units)
        default = next((code for code in likeliest if code in units), "")
        if not (unit := units.get(self.request.GET.get("unit") or default)):
            return context
        sheet = OfferSheet(self.actor, self.day, self.market, unit, now)
        technical = [row for row in sent if row.unit == unit.code]
        if rows := [{"notice": notice} for notice in sheet.notices()]:
            context["corrections"] = CorrectionTable(rows, self.request, "fixes", ["session"])
        return context | {
            "unit": unit,
            "sheet": sheet,
            "decimal_mark": get_format("DECIMAL_SEPARATOR"),
            "technical": technical
            and {
                "pmin_kw": min(row.technical.pmin_kw for row in technical),
                "pmax_kw": max(row.technical.pmax_kw for row in technical),
                "start_cap_eur": from_cents(technical[0].start_cap_cents),
            },
        }


class CellsView(OfMarket):
    """Takes the grid's changed hours, and gives the grid as it then is."""

    http_method_names = ["post"]

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_trader(self.actor)
        if not (unit := units_seen(self.actor, self.day).get(request.GET.get("unit", ""))):
            raise Http404
        table = typed_table(request)
        sent = submit_offers(self.actor, table, self.day, self.market)
        places = map(_place_in_grid, sent.faults)
        faults = [f | place for f, place in zip(faults_to_mark(sent.faults), places, strict=True)]
        answer = {
            "faults": faults,
            "stored": sent.status == Submission.Status.ACCEPT,
            "report": grid_report(sent),
        }
        sheet = OfferSheet(self.actor, self.day, self.market, unit, clock.now())
        return JsonResponse(sheet.state() | answer)


def _place_in_grid(fault: Fault) -> dict[str, str]:
    """A step that is missing has no row in the table, but it has cells."""
    if "offer" not in fault.facts:
        return {}
    field = {"quantity_out_of_range": "quantity", "price_out_of_range": "price"}.get(fault.code, "")
    return {"step": str(fault.facts["offer"]).replace(" ", ","), "field": field}
