"""The pages of margins and feasibility intervals."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import QUARTER_MINUTES, period_labels
from markets.common.portal import columns
from markets.common.portal.downloads import FORMATS, table_download
from markets.common.portal.series import SeriesTable
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import DayView, UploadView
from markets.common.quantities import EMPTY, Integers, to_mw
from markets.registry.queries.fleet import limits_of, sent_bounds, units_of
from markets.registry.rules.margins import Bound, has_interval
from markets.registry.rules.titles import UnitOnDay
from markets.registry.services.margins import MARGIN_TABLE
from markets.registry.views.units import margins_page
from markets.timetable.queries import rulebook_on

SOURCES = {
    "registered": _("Registered limits"),
    "margins": _("Margins"),
    "interval": _("Feasibility interval"),
}
SOURCE_TONES = {"registered": "quiet", "margins": "info", "interval": "warn"}


def _sources(sent_kw: Integers) -> list[str]:
    """The narrowest that was sent, from rows by `Bound` by periods."""
    sent = [has_interval(sent_kw).any(axis=1), (sent_kw[:, Bound.MIN] != EMPTY).any(axis=1)]
    return np.select(sent, ["interval", "margins"], "registered").tolist()


class MarginsPage(DayView):
    section = "registry:margins"

    @cached_property
    def units(self) -> list[UnitOnDay]:
        return units_of(self.actor, self.day)

    @cached_property
    def minutes(self) -> int:
        return rulebook_on(self.day).rules.nominations.minutes

    def sent_kw(self, units: Sequence[UnitOnDay]) -> Integers:
        """Units by `Bound` by the periods that the day is nominated in."""
        quarters_kw = sent_bounds(self.day, [unit.code for unit in units])
        return quarters_kw[:, :, :: self.minutes // QUARTER_MINUTES]

    def units_to_send(self) -> list[UnitOnDay]:
        if self.actor.keeps_registry:
            return self.units
        own = [unit for unit in self.units if unit.has_margins_from(self.actor.operator)]
        return own if self.actor.may_trade else []


class LimitsTable(SeriesTable):
    title = _("Limits in force, MW")
    file_name = "limits"
    when_empty = _("You have no unit on this day.")

    unit = columns.Text(_("Unit"), accessor="code", linkify=margins_page)
    zone = columns.Choice(_("Zone"))
    source = columns.Choice(_("Source"), SOURCES, SOURCE_TONES)
    limit = columns.Choice(_("Limit"), {"max": _("Max"), "min": _("Min")})


class MarginsView(MarginsPage, DaysView, UploadView):
    title = _("Margins")
    takes = MARGIN_TABLE
    template_name = "registry/margins.html"

    def page(self) -> dict[str, Any]:
        min_kw, max_kw = limits_of(self.day, self.units, minutes=self.minutes)
        sources = _sources(self.sent_kw(self.units))
        rows = (
            {"day": self.day, "code": unit.code, "zone": unit.zone, "source": source}
            | {"limit": limit, "series_kw": series_kw[row]}
            for row, (unit, source) in enumerate(zip(self.units, sources, strict=True))
            for limit, series_kw in (("max", max_kw), ("min", min_kw))
        )
        return {
            "table": LimitsTable(rows, self.request, self.day, self.minutes),
            "may_send": bool(self.units_to_send()),
            "formats": FORMATS,
        }


class UnitMarginsTable(PortalTable):
    title = _("Periods")
    file_name = "margins"
    rows_per_page = 100

    # For the file, which can be sent again.
    day = columns.Day(_("Day"), visible=False)
    unit = columns.Column(_("Unit"), visible=False)
    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), order_by="period")
    source = columns.Choice(_("Source"), SOURCES, SOURCE_TONES)
    min_mw = columns.Megawatts(_("Margin min"), accessor="min_kw")
    max_mw = columns.Megawatts(_("Margin max"), accessor="max_kw")
    interval_min_mw = columns.Megawatts(_("Interval min"), accessor="interval_min_kw")
    interval_max_mw = columns.Megawatts(_("Interval max"), accessor="interval_max_kw")
    in_force_min_mw = columns.Megawatts(_("Min in force"), accessor="in_force_min_kw")
    in_force_max_mw = columns.Megawatts(_("Max in force"), accessor="in_force_max_kw")


class UnitMarginsView(MarginsPage):
    template_name = "registry/unit_margins.html"

    def page(self) -> dict[str, Any]:
        unit = next((unit for unit in self.units if unit.code == self.kwargs["code"]), None)
        if unit is None:
            raise Http404
        (min_kw,), (max_kw,) = limits_of(self.day, [unit], minutes=self.minutes)
        sent_kw = self.sent_kw([unit])[0].T
        sources = _sources(sent_kw[:, :, None])
        rows = (
            {f"{bound.name.lower()}_kw": int(sent_kw[row, bound]) for bound in Bound}
            | {"day": self.day, "unit": unit.code}
            | {"period": row + 1, "starts_at": clock_time, "source": sources[row]}
            | {"in_force_min_kw": int(min_kw[row]), "in_force_max_kw": int(max_kw[row])}
            for row, clock_time in enumerate(period_labels(self.day, self.minutes))
        )
        return {"unit": unit, "table": UnitMarginsTable(rows, self.request)}


class MarginsTemplateView(MarginsPage):
    """Holds what was sent, since an empty pair would withdraw it."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        file_format = request.GET.get("download", "csv")
        if file_format not in FORMATS:
            raise Http404
        bounds = list(Bound) if self.actor.keeps_registry else [Bound.MIN, Bound.MAX]
        header = ["day", "unit", "period", *(f"{bound.name.lower()}_mw" for bound in bounds)]
        return table_download(f"margins-{self.day}", file_format, header, self._rows(bounds))

    def _rows(self, bounds: list[Bound]) -> Iterator[list[object]]:
        units = self.units_to_send()
        for unit, sent_kw in zip(units, self.sent_kw(units)[:, bounds], strict=True):
            # The whole country by periods would be close to a million rows.
            is_one_row = self.actor.keeps_registry and (sent_kw == sent_kw[:, :1]).all()
            periods = [None] if is_one_row else range(1, sent_kw.shape[1] + 1)
            for period, values in zip(periods, sent_kw.T, strict=False):
                cells = (None if power_kw == EMPTY else to_mw(power_kw) for power_kw in values)
                yield [self.day, unit.code, period, *cells]
