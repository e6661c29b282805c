"""The offers of one unit in a grid, an upload for many, and all that stand."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from django.http import Http404
from django.utils.formats import get_format

from markets.balancing.models import OfferKind
from markets.balancing.queries.gates import hours_open_to_offers, offer_gates
from markets.balancing.queries.offer_checks import Checker
from markets.balancing.queries.sent import offers_of, technical_data_of, units_seen
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.rules.values import STEP_SCOPES, Market, Offer, Scope
from markets.balancing.services.offers import BALANCING_OFFER_TABLE
from markets.balancing.views.input_tables import OfferTable
from markets.balancing.views.result_tables import CorrectionTable
from markets.balancing.wording import PURPOSES, step_name
from markets.common import clock
from markets.common.calendar import period_labels
from markets.common.portal.views import DayView, UploadView
from markets.common.quantities import MW_DECIMALS, from_cents, to_decimal
from markets.common.vocabulary import Technology, TradeSide
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day


class GridRow(NamedTuple):
    scope: str
    purpose: str
    label: str
    field: str
    decimals: int
    # With a decimal point, for `offers.js`; and whether the hour can be changed.
    cells: list[tuple[str, bool]]


class OffersPage(DayView, UploadView):
    takes = BALANCING_OFFER_TABLE
    template_name = "balancing/offers.html"
    section = "balancing:offers"

    @cached_property
    def market(self) -> OfferKind:
        if (name := self.kwargs.get("market", OfferKind.MSD)) not in OfferKind.values:
            raise Http404
        return OfferKind(name)

    def upload_options(self) -> dict[str, Any]:
        return {"day": self.day, "market": self.market}

    def page(self) -> dict[str, Any]:
        now, timetable = clock.now(), market_day(self.day)
        labels = period_labels(self.day, HOUR_MINUTES)
        open_hours, gate = range(1, len(labels) + 1), None
        if self.market != OfferKind.PREDEFINED:
            open_hours = hours_open_to_offers(timetable, Market(self.market), now)
            gates = offer_gates(timetable, Market(self.market))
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
        if not (self.actor.may_trade and unit.nominator == self.actor.operator):
            open_hours = range(0)
        own = tuple(row.offer for row in offers if row.unit == unit.code)
        technical = [row for row in sent if row.unit == unit.code]
        if open_hours and own:
            day = None if self.market == OfferKind.PREDEFINED else self.day
            refused, corrected = Checker(self.market, day, [unit], now).notices(unit.code, own)
            if rows := [{"notice": notice} for notice in (*refused, *corrected)]:
                context["corrections"] = CorrectionTable(rows, self.request, "fixes", ["session"])
        return context | {
            "unit": unit,
            "hours": [(hour, time, hour in open_hours) for hour, time in enumerate(labels, 1)],
            "is_open": bool(open_hours),
            "rows": list(self._rows(unit, own, len(labels), open_hours)),
            "decimal_mark": get_format("DECIMAL_SEPARATOR"),
            "technical": technical
            and {
                "pmin_kw": min(row.technical.pmin_kw for row in technical),
                "pmax_kw": max(row.technical.pmax_kw for row in technical),
                "start_cap_eur": from_cents(technical[0].start_cap_cents),
            },
        }

    def _rows(
        self, unit: UnitOnDay, offers: tuple[Offer, ...], hours: int, open_hours: range
    ) -> Iterator[GridRow]:
        standing = {(offer.scope, offer.purpose, offer.hour): offer for offer in offers}
        scopes = [*STEP_SCOPES[: None if self.market == OfferKind.MB else -1], Scope.AS, Scope.RS]
        steps = [(scope, purpose) for purpose in TradeSide for scope in scopes]
        if unit.technology == Technology.THERMAL:
            steps.append((Scope.AC, TradeSide.SELL))
        for scope, purpose in steps:
            fields = [("quantity", "quantity_kw", MW_DECIMALS)] if scope in STEP_SCOPES else []
            for field, attribute, decimals in [*fields, ("price", "price_cents", 2)]:
                cells = []
                for hour in range(1, hours + 1):
                    offer = standing.get((scope, purpose, hour))
                    text = f"{to_decimal(getattr(offer, attribute), decimals):f}" if offer else ""
                    cells.append((text, hour in open_hours))
                label = f"{PURPOSES[purpose]} {step_name(scope, purpose)}"
                yield GridRow(scope.value, purpose.value, label, field, decimals, cells)
