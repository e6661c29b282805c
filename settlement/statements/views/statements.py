"""Closed statements, their files, and the weeks that are still to be paid."""

from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from markets.common import clock
from markets.common.portal.views import PortalView
from settlement.statements.downloads import STATEMENT_FORMATS, statement_download
from settlement.statements.models import Statement
from settlement.statements.queries.statements import statements_of
from settlement.statements.queries.summary import summary_of
from settlement.statements.queries.weeks import open_weeks
from settlement.statements.rules.lateness import ZERO
from settlement.statements.views import tables
from settlement.statements.wording import NO_INVOICE, SIGNS


class StatementsView(PortalView):
    template_name = "statements/statements.html"

    def page(self) -> dict[str, Any]:
        rows = statements_of(self.actor).select_related("operator")
        exclude = tables.others_of(self.request)
        return {"table": tables.StatementTable(rows, self.request, exclude=exclude)}


class StatementView(PortalView):
    template_name = "statements/statement.html"
    section = "statements:statements"

    @cached_property
    def statement(self) -> Statement:
        return get_object_or_404(statements_of(self.actor), pk=self.kwargs["pk"])

    def page(self) -> dict[str, Any]:
        statement = self.statement
        return {
            "statement": statement,
            "lead": f"{NO_INVOICE} {SIGNS}",
            "summary": summary_of(statement.lines),
            "corrections": statement.lines.filter(day__lt=statement.first_day).count(),
            "table": tables.LineTable(statement.lines, self.request, exclude=["operator"]),
        }

    def file_name_parts(self) -> list[object]:
        return [self.statement.number]


class StatementFile(StatementView):
    heavy, stores = True, False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kwargs["file_format"] not in STATEMENT_FORMATS:
            raise Http404
        return statement_download(self.statement, kwargs["file_format"])


class DuesView(PortalView):
    """An operator's open weeks or, for staff, who owes what."""

    template_name = "statements/dues.html"

    def page(self) -> dict[str, Any]:
        today = clock.today()
        weeks = open_weeks(self.actor, today)
        ended = [week.balance_eur for week in weeks if week.has_ended]
        return {
            "signs": SIGNS,
            "debits_eur": sum((eur for eur in ended if eur < 0), ZERO),
            "credits_eur": sum((eur for eur in ended if eur > 0), ZERO),
            "overdue_eur": sum((week.overdue_eur for week in weeks), ZERO),
            "table": tables.DueTable(weeks, self.request, exclude=tables.others_of(self.request)),
        }
