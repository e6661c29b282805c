"""Terna's pages: how the sessions went, and a page for each table that it sends."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from markets.balancing.queries import results, sent
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.needs import submit_needs
from markets.balancing.services.results import submit_awards
from markets.balancing.services.secondary import submit_secondary_energy
from markets.balancing.services.technical import submit_technical_data
from markets.balancing.views import input_tables, result_tables
from markets.common.actors import Actor
from markets.common.models import Submission
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import DayView, UploadView
from markets.common.tables import Document, Upload


class Kind(NamedTuple):
    table: type[PortalTable]
    rows: Callable[[Actor, date], Iterable[Any]]
    submit: Callable[[Actor, Document, date], Submission]
    hint: Any

    @property
    def title(self) -> Any:
        return self.table.title


KINDS = {
    "technical-data": Kind(
        input_tables.TechnicalTable,
        sent.technical_data_of,
        submit_technical_data,
        _(
            "Columns: unit, period (the hour; empty for the whole day), pmin_mw, pmax_mw, ramp_up "
            "and ramp_down in MW a minute, half_band_mw, and start_cap in euros."
        ),
    ),
    "needs": Kind(
        input_tables.NeedTable,
        sent.needs_of,
        submit_needs,
        _(
            "Columns: market (MSD or MB), zone, period (the hour; empty for the whole day), "
            "energy_mw (up is positive), secondary_mw, tertiary_up_mw and tertiary_down_mw."
        ),
    ),
    "results": Kind(
        input_tables.AwardTable,
        sent.awards_of,
        submit_awards,
        _(
            "The whole result of the next sub-phase or session. Columns: session, unit, period "
            "(the hour), power_mw (the programme after it), half_band_mw, tertiary_up_mw and "
            "tertiary_down_mw."
        ),
    ),
    "commands": Kind(
        result_tables.CommandTable,
        lambda actor, day: list(results.commands_seen(actor, day)),
        submit_commands,
        _(
            "A command's text message, or a table with unit, start, end, start_delta_mw, "
            "end_delta_mw and continuation (STAI or MANTIENI DIFFERENZA)."
        ),
    ),
    "secondary-energy": Kind(
        input_tables.SecondaryTable,
        sent.secondary_energy_of,
        submit_secondary_energy,
        _("Columns: unit, period (the hour), up_mwh and down_mwh."),
    ),
}


class TernaView(DayView):
    template_name = "balancing/terna.html"
    section = "balancing:terna"
    kinds = KINDS

    def authorise(self) -> None:
        sent.require_terna_or_staff(self.actor)


class SessionsPage(TernaView):
    def page(self) -> dict[str, Any]:
        sessions = list(results.sessions_of(self.actor, self.day))
        unmet = results.unmet_needs_of(self.actor, self.day)
        return {
            "sessions": sessions,
            "table": result_tables.SessionTable(sessions, self.request),
            "unmet": result_tables.UnmetTable(unmet, self.request, "unmet"),
        }


class TablePage(TernaView, UploadView):
    @cached_property
    def kind(self) -> Kind:
        if self.kwargs["kind"] not in KINDS:
            raise Http404
        return KINDS[self.kwargs["kind"]]

    def submit(self, upload: Upload) -> Submission:
        return self.kind.submit(self.actor, upload, self.day)

    def page(self) -> dict[str, Any]:
        table = self.kind.table(self.kind.rows(self.actor, self.day), self.request)
        return {"table": table, "hint": self.kind.hint}
