"""A BRP's imbalance over a day, a week or a month: for all its units, a zone or one unit."""

from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.calendar import ONE_DAY
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import SpanView
from markets.common.quantities import from_cents
from markets.common.spans import Span
from markets.common.vocabulary import north_to_south
from settlement.imbalance.models import UnitImbalance
from settlement.imbalance.queries import settled
from settlement.imbalance.queries.periods import quarter_hours
from settlement.imbalance.services.prices import PRICE_TABLE
from settlement.imbalance.services.readings import READING_TABLE
from settlement.imbalance.tables import MISSING, ImbalanceTable, PeriodTable, megawatt_hours
from settlement.imbalance.views.chart import chart_by_day, chart_by_period

UNIT = ("brp", "unit", "zone")
GROUPINGS = {"unit": UNIT, "day": ("day",), "unit-day": ("day", *UNIT)}
VIEWS = {
    "unit": _("By unit"),
    "day": _("By day"),
    "unit-day": _("By unit and day"),
    "period": _("By quarter-hour"),
}
# Beyond this many, a list of the units is no help: the table's search finds one.
MOST_UNITS_LISTED = 1_000


class ImbalancePage(SpanView):
    template_name = "imbalance/page.html"

    def default_span(self) -> Span:
        return Span.of_day(clock.today() - ONE_DAY)

    @cached_property
    def chosen(self) -> dict[str, str]:
        return {name: code for name in UNIT if (code := self.request.GET.get(name))}

    @cached_property
    def views(self) -> dict[str, Any]:
        """The first is shown unless the address names another."""
        names = ["unit", "period"] if len(self.span) == 1 else ["unit", "day", "unit-day"]
        return {name: VIEWS[name] for name in (names[1:2] if "unit" in self.chosen else names)}

    def page_url(self, span: Span | None = None, **chosen: str) -> str:
        first, last = (span or self.span).ends
        query = {"first_day": str(first), "last_day": str(last), **self.chosen, **chosen}
        if not self.actor.sees_registry:
            query.pop("brp", None)
        return f"{self.request.path}?{urlencode(query)}"

    def page(self) -> dict[str, Any]:
        actor, span = self.actor, self.span
        everything = settled.imbalances_of(actor, span)
        choices = self._choices(everything)
        is_offered = all(code in choices[name] for name, code in self.chosen.items())
        rows = everything.filter(**self.chosen) if is_offered else everything.none()
        if len(choices["unit"]) > MOST_UNITS_LISTED:
            choices["unit"] = [code for code in choices["unit"] if code == self.chosen.get("unit")]
        brp = self.chosen.get("brp") if actor.sees_registry else actor.operator
        context = {
            "choices": choices,
            "gaps": settled.gaps(brp, span) if is_offered else [],
            "pending": settled.pending_days(span),
            "kinds": [kind for kind in (READING_TABLE, PRICE_TABLE) if kind.senders.include(actor)],
        }
        return context | (self._figures(rows) if rows.exists() else {})

    def _choices(self, rows: QuerySet[UnitImbalance]) -> dict[str, list[str]]:
        """The zones and units are those of the BRP, if one is chosen."""
        places = list(rows.values_list("brp", "zone", "unit").distinct())
        choices = {}
        for at, name in enumerate(("brp", "zone", "unit")):
            choices[name] = sorted({place[at] for place in places})
            if name == "brp" and name in self.chosen:
                places = [place for place in places if place[at] == self.chosen[name]]
        return choices | {"zone": north_to_south(choices["zone"])}

    def _figures(self, rows: QuerySet[UnitImbalance]) -> dict[str, Any]:
        span, total = self.span, settled.total(rows)
        view = (
            name if (name := self.request.GET.get("by")) in self.views else next(iter(self.views))
        )
        if len(span) == 1:
            periods = quarter_hours(
                span.first_day, rows.values_list("zone", "is_balance", "series_wh")
            )
            chart = chart_by_period(periods)
        else:
            chart = chart_by_day(span, settled.totals_by(rows, "day"))
        table: PortalTable
        if view == "period":
            has_one_zone = rows.values("zone").distinct().count() == 1
            table = PeriodTable(
                periods, self.request, exclude=() if has_one_zone else ("price", "mgp_price")
            )
        else:
            table = self._table(rows, GROUPINGS[view])
        return {
            "by": view,
            "table": table,
            "chart": chart,
            "is_invented": rows.filter(is_invented=True).exists(),
            "is_partial": total["missing_readings"] or total["missing_prices"],
            "energies": {
                name: MISSING
                if (wh := total[f"{name}_wh"]) is None
                else f"{megawatt_hours(wh)} MWh"
                for name in ("programme", "metered", "imbalance")
            },
            "amounts": {
                name: None if (cents := total[f"{name}_cents"]) is None else from_cents(cents)
                for name in ("amount", "against_mgp")
            },
        }

    def _table(self, rows: QuerySet[UnitImbalance], fields: tuple[str, ...]) -> ImbalanceTable:
        sums = settled.totals_by(rows, *fields)
        if "unit" in fields:
            # The costliest first.
            sums.sort(key=lambda row: (row.get("day", date.min), row["against_mgp_cents"] or 0))
        left_out = {"day", *UNIT} - {*fields} | (set() if self.actor.sees_registry else {"brp"})
        if len(self.span) == 1:
            sums = [row | {"day": self.span.first_day} for row in sums]
            left_out.remove("day")
        table = ImbalanceTable(sums, self.request, exclude=sorted(left_out))
        if len(self.span) == 1:
            table.columns.hide("day")
        table.page_url = self.page_url
        return table
