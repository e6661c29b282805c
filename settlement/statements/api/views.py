"""The ledger's lines, closed statements, and what each week still owes."""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any, cast

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from markets.common import clock
from markets.common.api.days import SPAN
from markets.common.api.fields import CodeField
from markets.common.api.files import BINARY
from markets.common.api.filters import as_filters, filtered
from markets.common.api.inputs import Fields
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from markets.ledger.queries import lines_of
from markets.ledger.wording import COUNTERPARTIES, ITEMS, MARKETS, SHARES, SIDES
from settlement.statements import downloads
from settlement.statements.api import serializers
from settlement.statements.models import Statement
from settlement.statements.queries.statements import statements_of
from settlement.statements.queries.weeks import WeekDue, open_weeks, weeks_within
from settlement.statements.wording import WeekState

PARTIES: Fields = {
    "operator": CodeField(source="operator_id"),
    "counterparty": ChoiceField(list(COUNTERPARTIES)),
}
LINE_FILTERS: Fields = {
    **PARTIES,
    "market": ChoiceField(list(MARKETS)),
    "item": ChoiceField(list(ITEMS)),
    "side": ChoiceField(list(SIDES)),
    "share": ChoiceField(list(SHARES)),
    "portfolio": CodeField(),
    "unit": CodeField(),
}
WEEK_FILTERS: Fields = {
    "operator": CodeField(),
    "share": ChoiceField(list(SHARES)),
    "state": ChoiceField(WeekState.values),
}


def _answers_with(formats: Mapping[str, str]) -> Callable[..., Any]:
    media_types = (content_type.partition(";")[0] for content_type in formats.values())
    return extend_schema(responses={(int(HTTPStatus.OK), each): BINARY for each in media_types})


class Lines(ListEndpoint):
    outlives_archive = True
    serializer_class = serializers.SettlementLineSerializer
    parameters = SPAN
    filters = LINE_FILTERS
    ordering = ("day", "id")

    def rows(self, span: Span) -> QuerySet[LedgerLine]:
        """What is owed and due, in every market. A correction is a reversal and a new line."""
        return lines_of(self.actor, *span.ends).defer("packed_periods")


class Line(Endpoint):
    serializer_class = serializers.SettlementLineDetailSerializer

    def get(self, request: Request, id: int) -> Response:
        """One line, with the energy and the price of each of its periods."""
        return self.answer(get_object_or_404(lines_of(self.actor), pk=id))


class LinesFile(Endpoint):
    outlives_archive = True
    parameters = {**SPAN, "format": ChoiceField(list(downloads.LINE_FORMATS), default="csv")}
    heavy = True

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        return self.parameters, as_filters(LINE_FILTERS)

    @_answers_with(downloads.LINE_FORMATS)
    def get(self, request: Request) -> HttpResponseBase:
        """Up to a year of lines in one file, with the filters of their list."""
        span = self.arguments["span"]
        lines = filtered(lines_of(self.actor, *span.ends), as_filters(LINE_FILTERS), self.query)
        return downloads.lines_download(
            cast(QuerySet[LedgerLine], lines), self.arguments["format"], span
        )


class Statements(ListEndpoint):
    serializer_class = serializers.SettlementStatementSerializer
    filters = PARTIES

    def rows(self) -> QuerySet[Statement]:
        """The closed weeks with GME and months with Terna, newest first. None ever changes."""
        return statements_of(self.actor)


class StatementLines(ListEndpoint):
    serializer_class = serializers.SettlementLineSerializer
    filters = LINE_FILTERS
    ordering = ("day", "id")

    def rows(self, id: int) -> QuerySet[LedgerLine]:
        """A statement's lines. One whose day is before the statement's first is a correction."""
        return get_object_or_404(statements_of(self.actor), pk=id).lines.defer("packed_periods")


class StatementFile(Endpoint):
    parameters = {"format": ChoiceField(list(downloads.STATEMENT_FORMATS), default="pdf")}
    heavy = True

    @_answers_with(downloads.STATEMENT_FORMATS)
    def get(self, request: Request, id: int) -> HttpResponseBase:
        """A statement as a PDF, a CSV or an XLSX. It is not a tax invoice."""
        statement = get_object_or_404(statements_of(self.actor), pk=id)
        return downloads.statement_download(statement, self.arguments["format"])


class Weeks(ListEndpoint):
    outlives_archive = True
    serializer_class = serializers.SettlementWeekSerializer
    parameters = SPAN
    filters = WEEK_FILTERS
    ordering = ("week", "operator", "share")

    def rows(self, span: Span) -> list[WeekDue]:
        """Each whole week that has any of these days: what GME billed, and what is paid."""
        return weeks_within(self.actor, span, clock.today())


class Dues(ListEndpoint):
    serializer_class = serializers.SettlementWeekSerializer
    filters = WEEK_FILTERS
    ordering = Weeks.ordering

    def rows(self) -> list[WeekDue]:
        """Every week that isn't settled, oldest first."""
        return open_weeks(self.actor, clock.today())
