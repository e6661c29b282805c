"""The BSP's statement, its binding programmes, and its commands' messages."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from markets.balancing.models import UnitStatement
from markets.balancing.queries import results as queries
from markets.balancing.queries.programmes import programmes_of
from markets.balancing.rules.amounts import pay_amounts
from markets.balancing.rules.message import write_message
from markets.balancing.rules.values import Market, Statement
from markets.balancing.views.result_tables import LineTable, ProgrammeTable, StatementTable
from markets.common.portal.spans import DaysView
from markets.common.portal.views import PortalView
from markets.common.quantities import from_cents
from markets.ledger.rules.amounts import cents


def pay_eur(rows: Iterable[UnitStatement]) -> dict[str, Decimal]:
    """By the ledger, for rows of `statements_of`. Any other row says what its own steps give."""
    statements = [row if hasattr(row, "total_cents") else row.statement for row in rows]
    return {
        part: from_cents(sum(getattr(each, f"{part}_cents") for each in statements))
        for part in ("msd", "mb", "total")
    }


def pay_of(statement: Statement) -> dict[str, Decimal]:
    """As `pay_eur`, for a statement that no longer stands."""
    amounts = list(pay_amounts("", statement))
    msd, mb = (
        from_cents(sum(cents(each.exact_eur) for each in amounts if each.market == market))
        for market in (Market.MSD, Market.MB)
    )
    return {"msd": msd, "mb": mb, "total": msd + mb}


class StatementPage(DaysView):
    title = _("Balancing statement")
    template_name = "balancing/statement.html"

    def page(self) -> dict[str, Any]:
        statements = list(queries.statements_of(self.actor, self.day))
        return {
            "pay": pay_eur(statements),
            "sessions": queries.session_names(self.day),
            "units": StatementTable(statements, self.request, "units"),
            "lines": LineTable(queries.statement_lines(statements), self.request),
        }


class ProgrammesPage(DaysView):
    title = _("Binding programmes")
    template_name = "balancing/programmes.html"

    def page(self) -> dict[str, Any]:
        results = list(queries.results_of(self.actor, self.day))
        rows = []
        for each in programmes_of(self.actor, self.day, results):
            rows.append({"unit": each.unit, "series": "binding", "series_kw": each.binding_kw})
            if (each.commanded_kw != each.binding_kw).any():
                rows.append(rows[-1] | {"series": "commanded", "series_kw": each.commanded_kw})
        return {"table": ProgrammeTable(rows, self.request, self.day)}


class MessageFile(PortalView):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        row = get_object_or_404(queries.all_commands_of(self.actor), pk=kwargs["pk"])
        disposition = content_disposition_header(True, f"CB_{row.unit_id}_{row.pk}.txt")
        return HttpResponse(
            write_message(row.command),
            "text/plain; charset=utf-8",
            headers={"Content-Disposition": disposition},
        )
