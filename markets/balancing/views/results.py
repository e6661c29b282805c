"""One unit's day: its programmes in a chart, its steps, its commands and its pay."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _

from markets.balancing.queries import results as queries
from markets.balancing.queries.programmes import Programme, programmes_of
from markets.balancing.queries.steps import steps_of
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.views import result_tables as tables
from markets.balancing.views.statement import pay_eur, pay_of
from markets.common.calendar import period_labels
from markets.common.charts.steps import Band, Line, StepChart
from markets.common.portal.formats import megawatts
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.quantities import Integers, to_mw
from markets.common.spans import Span

HOURLY = ("pmin_kw", "pmax_kw", "pmi_kw", "pmsd_kw", "half_band_kw")
RESERVE = ("tertiary_up_kw", "tertiary_down_kw")


class ResultsPage(DaysView):
    template_name = "balancing/results.html"
    of_one_day = ("session",)

    @property
    def title(self) -> str:
        return f"{_('Results')} · {self.unit}" if self.unit else _("Results")

    @cached_property
    def unit(self) -> str:
        """Over a span it stays the same: the one asked for, or the first on the page's own day."""
        units = queries.results_of(self.actor, self.day).values_list("unit", flat=True)
        return self.request.GET.get("unit") or units.first() or ""

    def query_of(self, span: Span | None) -> str:
        query = QueryDict(super().query_of(span), mutable=True)
        if self.unit:
            query["unit"] = self.unit
        return query.urlencode()

    def tables(self) -> Iterable[PortalTable]:
        return super().tables() if "unit" in self.request.GET else []

    def page(self) -> dict[str, Any]:
        actor, day, request = self.actor, self.day, self.request
        sessions = queries.session_names(day)
        session = name if (name := request.GET.get("session", "")) in sessions else ""
        results = queries.results_of(actor, day, session)
        units = list(results.values_list("unit", flat=True))
        context = {"sessions": sessions, "session": session, "units": units}
        if (unit := request.GET.get("unit") or next(iter(units), "")) not in units:
            return context

        result = results.get(unit=unit)
        (programme,) = programmes_of(actor, day, [result], as_then=bool(session))
        steps = steps_of([result])[0].steps
        if not (shows_all := request.GET.get("steps") == "all"):
            steps = [step for step in steps if step.accepted_kw or step.reserved_kw]
        if session:
            commands = list(queries.commands_after(actor, result.session).filter(unit=unit))
            pay = pay_of(queries.statement_after(result, commands))
        else:
            commands = list(queries.commands_seen(actor, day).filter(unit=unit))
            pay = pay_eur(queries.statements_of(actor, day).filter(unit=unit))
        corrections = queries.corrections_of(actor, day, unit)
        return context | {
            "unit": unit,
            "header": result.session,
            "programme": programme,
            "chart": _chart(programme, len(commands)),
            "pay": pay,
            "shows_all": shows_all,
            "steps": tables.StepTable(steps, request, "steps"),
            "commands": tables.CommandTable(commands, request, "commands"),
            "hours": tables.HourTable(_hours(programme), request, "hours"),
            "corrections": corrections and tables.CorrectionTable(corrections, request, "fixes"),
        }


def _hours(programme: Programme) -> list[dict[str, Any]]:
    names = (*HOURLY, *RESERVE)
    by_hour = zip(*(getattr(programme, name).tolist() for name in names), strict=True)
    return [
        dict(zip(names, values, strict=True), hour=hour, is_final=hour <= programme.last_final_hour)
        for hour, values in enumerate(by_hour, 1)
    ]


def _chart(programme: Programme, command_count: int) -> StepChart:
    def quarters(hourly_kw: Integers) -> list[Decimal]:
        return [to_mw(power_kw) for power_kw in hourly_kw.repeat(QUARTERS_PER_HOUR).tolist()]

    binding_kw, commanded_kw = programme.binding_kw.tolist(), programme.commanded_kw.tolist()
    lines = [
        Line(_("PV, the binding programme"), [to_mw(power_kw) for power_kw in binding_kw]),
        Line(_("PMI, after the energy markets"), quarters(programme.pmi_kw), "dotted"),
        Line(_("PMSD, after MSD"), quarters(programme.pmsd_kw), "dash-dot"),
    ]
    if command_count:
        moved = zip(commanded_kw, binding_kw, strict=True)
        values = [None if power_kw == pv_kw else to_mw(power_kw) for power_kw, pv_kw in moved]
        lines.append(Line(_("Under a command"), values, "dashed"))
    description = _(
        "PMI, PMSD, PV and commands of %(unit)s. PV lies between %(low)s and %(high)s MW. "
        "The tables below hold the figures."
    ) % {
        "unit": programme.unit,
        "low": megawatts(min(binding_kw)),
        "high": megawatts(max(binding_kw)),
    }
    band = Band(_("PMIN to PMAX"), quarters(programme.pmin_kw), quarters(programme.pmax_kw))
    return StepChart(programme.unit, description, "MW", period_labels(programme.day), lines, [band])
