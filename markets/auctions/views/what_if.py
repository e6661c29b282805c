"""A closed session cleared again with one change, beside its real result."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import Http404
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.auctions.queries.results import published
from markets.auctions.rules.publication import Publication
from markets.auctions.services.what_if import Comparison, may_ask_what_if, what_if
from markets.auctions.views.base import SessionView, clock_times
from markets.auctions.views.forms import LimitChangeForm, OfferChangeForm, offer_choices
from markets.auctions.views.market import Market, in_euros, mean_eur, north_to_south
from markets.auctions.views.offer_tables import SIDES, OfferLine
from markets.common.calendar import QUARTER_MINUTES
from markets.common.charts import Line, StepChart
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.pickers import list_codes
from markets.common.portal.tables import PortalTable
from markets.common.quantities import Integers, from_cents
from markets.positions.models import PUN_INDEX
from markets.registry.queries.directory import with_zones
from markets.registry.queries.links import link_limits
from markets.registry.queries.own import portfolios_of


class ShiftTable(PortalTable):
    title = _("Offers that would fare differently")
    file_name = "what-if"
    when_empty = _("None of your offers would fare differently.")
    # The change has a portfolio and a side too, and moves other offers than its own.
    filter_prefix = "only"

    portfolio = columns.Choice(_("Portfolio"), accessor="before__row__portfolio")
    offer = columns.Text(_("Offer"), accessor="before__row__offer")
    side = columns.Choice(_("Side"), SIDES, accessor="before__row__side")
    minutes = columns.Number(_("Minutes"), accessor="before__row__minutes")
    period = columns.Number(_("Period"), accessor="before__row__period")
    starts_at = columns.Column(_("Starts at"), accessor="before__starts_at")
    before_mw = columns.Megawatts(_("Taken"), accessor="before__row__accepted_kw")
    after_mw = columns.Megawatts(_("Would be taken"), accessor="after_kw")
    why = columns.Prose(_("Why"), accessor="after__why", orderable=False, default=_("Withdrawn."))


class WhatIfView(SessionView):
    """The query string holds the change, so a comparison can be shared."""

    section = "auctions:outcomes"
    template_name = "auctions/what_if.html"
    heavy = True

    def page(self) -> dict[str, Any]:
        if not may_ask_what_if(self.actor) or not published(self.result):
            return {"is_barred": not may_ask_what_if(self.actor)}
        forms = self._forms()
        context: dict[str, Any] = {"forms": forms}
        for form in forms.values():
            if form.is_valid():
                with faults_on(form):
                    comparison = what_if(self.actor, self.day, self.auction.name, form.change())
                    context |= self._compared(comparison)
        return context

    def _forms(self) -> dict[str, Any]:
        query, asked = self.request.GET, self.request.GET.get("change")
        forms = {
            name: kind(query if asked == name else None, auto_id=f"{name}_%s", initial=query.dict())
            for name, kind in (("offer", OfferChangeForm), ("limit", LimitChangeForm))
        }
        zones = north_to_south({source for source, _sink in link_limits(self.day)})
        offer_choices(forms["offer"], minutes=self.auction.products.lengths)
        offer_choices(forms["limit"], from_zone=zones, to_zone=zones)
        list_codes(forms["offer"], portfolio=with_zones(portfolios_of(self.actor, self.day)))
        return forms

    def _compared(self, comparison: Comparison) -> dict[str, Any]:
        before, after = (_prices(self.day, each) for each in comparison[:2])
        names = [name for name in before if name in after]
        means = [
            {"name": name, **_pair(mean_eur(before[name]), mean_eur(after[name]))}
            | {"changed": int((before[name] != after[name]).sum())}
            for name in names
        ]
        most_moved = max(means, key=lambda each: abs(each["change"] or 0), default={"name": ""})
        shown = self.request.GET.get("zone") or most_moved["name"]
        if shown and shown not in names:
            raise Http404
        shifts = (
            {"before": OfferLine(old, self.day), "after": new and OfferLine(new, self.day)}
            | {"after_kw": new.accepted_kw if new else 0}
            for old, new in comparison.shifts
        )
        welfare = (from_cents(each.welfare_cents if each else 0) for each in comparison[:2])
        return {
            "means": means,
            "welfare": _pair(*welfare),
            "chart": shown and _chart(self.day, shown, before[shown], after[shown]),
            "table": ShiftTable(shifts, self.request),
        }


def _prices(day: date, publication: Publication | None) -> dict[str, Integers]:
    return dict(_series(Market(day, publication))) if publication else {}


def _series(market: Market) -> Iterator[tuple[str, Integers]]:
    if mean_eur(market.publication.pun_micro_eur) is not None:
        yield PUN_INDEX, market.publication.pun_micro_eur
    for zone in market.zones:
        yield zone, market.supported_prices(zone)


def _pair(before: Decimal | None, after: Decimal | None) -> dict[str, Any]:
    change = None if before is None or after is None else after - before
    return {"before": before, "after": after, "change": change}


def _chart(day: date, name: str, before: Integers, after: Integers) -> StepChart:
    lines = [
        Line(gettext("Published"), [*map(in_euros, before)]),
        Line(gettext("With the change"), [*map(in_euros, after)], "dashed"),
    ]
    description = gettext("The price through the day, as published and with the change.")
    return StepChart(name, description, "€/MWh", clock_times(day, QUARTER_MINUTES), lines)
