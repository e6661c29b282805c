"""Terna's pages: how the sessions went, and a page for each table that it sends."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, partial
from typing import Any, NamedTuple

from django.http import Http404
from django.shortcuts import get_object_or_404

from markets.balancing.forms import CommandOptions, withdrawal_in_words
from markets.balancing.queries import results, sent
from markets.balancing.services.commands import COMMAND_TABLE, withdraw_command
from markets.balancing.services.needs import NEED_TABLE
from markets.balancing.services.results import AWARD_TABLE
from markets.balancing.services.secondary import SECONDARY_ENERGY_TABLE
from markets.balancing.services.technical import TECHNICAL_TABLE
from markets.balancing.views import input_tables, result_tables
from markets.common.actors import Actor
from markets.common.intake.kinds import DocumentKind
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, DayView, UploadView
from markets.common.tables import Document


class Kind(NamedTuple):
    table: type[PortalTable]
    rows: Callable[[Actor, date], Iterable[Any]]
    submit: Callable[[Actor, Document, date], Submission]
    hint: Any
    takes: DocumentKind | None = None

    @property
    def title(self) -> Any:
        return self.table.title


def _page(
    takes: DocumentKind, table: type[PortalTable], rows: Callable[[Actor, date], Iterable[Any]]
) -> Kind:
    return Kind(table, rows, partial(take, takes), takes.hint, takes)


KINDS = {
    "technical-data": _page(TECHNICAL_TABLE, input_tables.TechnicalTable, sent.technical_data_of),
    "needs": _page(NEED_TABLE, input_tables.NeedTable, sent.needs_of),
    "results": _page(AWARD_TABLE, input_tables.AwardTable, sent.awards_of),
    "commands": _page(
        COMMAND_TABLE,
        result_tables.SentCommandTable,
        lambda actor, day: list(results.commands_seen(actor, day)),
    ),
    "secondary-energy": _page(
        SECONDARY_ENERGY_TABLE, input_tables.SecondaryTable, sent.secondary_energy_of
    ),
}


class TernaView(DayView):
    template_name = "balancing/terna.html"
    section = "balancing:terna"
    kinds = KINDS

    def authorise(self) -> None:
        sent.require_terna_or_staff(self.actor)


class SessionsPage(TernaView, DaysView):
    title = result_tables.SessionTable.title

    def page(self) -> dict[str, Any]:
        sessions = list(results.sessions_of(self.actor, self.day))
        unmet = results.unmet_needs_of(self.actor, self.day)
        return {
            "sessions": sessions,
            "table": result_tables.SessionTable(sessions, self.request),
            "unmet": result_tables.UnmetTable(unmet, self.request, "unmet"),
        }


class TablePage(TernaView, DaysView, UploadView):
    @cached_property
    def kind(self) -> Kind:
        if self.kwargs["kind"] not in KINDS:
            raise Http404
        return KINDS[self.kwargs["kind"]]

    def authorise(self) -> None:
        super().authorise()
        self.takes, self.title = self.kind.takes, self.kind.title

    def page(self) -> dict[str, Any]:
        table = self.kind.table(self.kind.rows(self.actor, self.day), self.request)
        if self.takes is not COMMAND_TABLE:
            return {"table": table}
        if not self.actor.keeps_registry:
            table.columns.hide("withdrawal")
        return {"table": table, "options_form": CommandOptions()}

    def upload_options(self) -> dict[str, Any]:
        if self.takes is COMMAND_TABLE:
            return {"correction": "correction" in self.request.POST}
        return super().upload_options()


class WithdrawCommand(ActionView):
    def act(self) -> str:
        command = get_object_or_404(results.withdrawable(self.actor), pk=self.kwargs["pk"])
        return withdrawal_in_words(withdraw_command(self.actor, command))
