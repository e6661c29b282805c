"""What endpoints are built on: each parses, calls one service or query, and renders."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from http import HTTPStatus
from typing import Any, cast

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from markets.common import clock
from markets.common.actors import Actor
from markets.common.api import idempotency
from markets.common.api.days import SPAN, has_span, span_in
from markets.common.api.documents import document_of
from markets.common.api.fields import DAY_OF_TABLE, OF_ANY_TABLE
from markets.common.api.filters import as_filters, filtered
from markets.common.api.inputs import Fields, read_body, read_query
from markets.common.api.paging import DEFAULT_LIMIT, PAGING, Rows, page_of
from markets.common.api.parsers import TABLE_PARSERS, JSONParser, check_length
from markets.common.api.problems import problem
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.throttling import OperatorThrottle
from markets.common.archived import refuse_archived
from markets.common.intake import arrival, originals
from markets.common.intake.kinds import DocumentKind
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.spans import Span
from markets.common.tables import Document, Layout, limits


class Endpoint(APIView):
    parser_classes: Sequence[type[BaseParser]] = (JSONParser,)
    throttle_classes: Sequence[Any] = (OperatorThrottle,)
    max_bytes = limits.MEGABYTE
    serializer_class: type[Serializer]
    # The query string of a read, and of a write. Their values are in `arguments`.
    parameters: Fields = {}
    write_parameters: Fields = {}
    # Fields of the answer that are shown once, and never stored for a replay.
    secrets: tuple[str, ...] = ()
    # Off for a POST that changes nothing, and so has no answer worth keeping.
    replays = True
    # On where even a small request is much work. An operator may have few of those at once.
    heavy = False
    # On where what it reads stays in the database when its month is archived.
    outlives_archive = False

    @property
    def actor(self) -> Actor:
        return cast(Actor, self.request.auth)

    def body(self, serializer_class: type[Serializer]) -> dict[str, Any]:
        return read_body(self.request.data, serializer_class)

    def answer(self, row: object, status: int = HTTPStatus.OK) -> Response:
        return Response(self.serializer_class(row, context=self.arguments).data, status)

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        """Those that become `arguments`, and those that only narrow or page a list."""
        return self.parameters if method in SAFE_METHODS else self.write_parameters, {}

    def default_span(self) -> Span:
        """The days of a read that has `SPAN` among its `parameters`, and names none."""
        return Span.of_day(clock.today())

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with originals.sent_as():
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = request.method or ""
        if method not in self.allowed_methods:
            self.http_method_not_allowed(request)
        # No code holds a NUL, and PostgreSQL can't even be asked for one.
        if "\0" in request.path:
            raise Http404
        check_length(request, self.max_bytes)
        if request.auth:
            arrival.identify(self.actor, writes=self.replays)
        if self.heavy:
            arrival.count_as_heavy()
        arguments, optional = self.query_fields(method)
        self.query = read_query(request.query_params, arguments, optional)
        self.arguments = {name: value for name, value in self.query.items() if name in arguments}
        if has_span(arguments):
            others = {name: value for name, value in self.arguments.items() if name not in SPAN}
            self.arguments = {"span": span_in(self.query) or self.default_span(), **others}
        if method in SAFE_METHODS and not self.outlives_archive and (days := self._days(kwargs)):
            refuse_archived(*days.ends)
        if self.replays and method not in SAFE_METHODS and idempotency.HEADER in request.headers:
            setattr(self, method.lower(), partial(self._once, getattr(self, method.lower())))

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # JSON is all there is, whatever the client prefers.
        return super().perform_content_negotiation(request, force=True)

    def _days(self, url: dict[str, Any]) -> Span | None:
        """Those that the request names itself."""
        day = url.get("day") or self.arguments.get("day")
        if "day" in url or (day and "day" in self.request.query_params):
            return Span.of_day(day) if isinstance(day, date) else None
        return span_in(self.query) if has_span(self.query_fields("GET")[0]) else None

    def _once(self, handler: Callable[..., Response], request: Request, **url: Any) -> HttpResponse:
        def act() -> Response:
            try:
                return handler(request, **url)
            except Exception as error:
                return self.handle_exception(error)

        return idempotency.act_once(self.actor, request, act, self.secrets)


class ListEndpoint(Endpoint):
    # Each keeps the rows whose attribute equals one of its values; a field's `source` names
    # another attribute or, for a queryset, any lookup.
    filters: Fields = {}
    ordering: tuple[str, ...] = ("-pk",)

    def rows(self, *args: Any, **kwargs: Any) -> Rows:
        """A queryset or a list, scoped to the actor. It takes the URL's values and `parameters`."""
        raise NotImplementedError

    def complete(self, page: list[Any]) -> Sequence[Any]:
        """Adds what is too costly to load for rows beyond the page."""
        return page

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        arguments, _ = super().query_fields(method)
        return arguments, {**as_filters(self.filters), **PAGING} if method in SAFE_METHODS else {}

    def get(self, request: Request, **url: Any) -> Response:
        page, cursor = page_of(
            self._filtered(self.rows(**url, **self.arguments)),
            self.ordering,
            salt=request.path,
            cursor=self.query.get("cursor"),
            limit=self.query.get("limit", DEFAULT_LIMIT),
        )
        results = self.serializer_class(self.complete(page), many=True, context=self.arguments).data
        return Response({"next": cursor and self._link(cursor), "results": results})

    def _filtered(self, rows: Rows) -> Rows:
        return filtered(rows, as_filters(self.filters), self.query)

    def _link(self, cursor: str) -> str:
        link = replace_query_param(self.request.build_absolute_uri(), "cursor", cursor)
        # "Today" may turn between two pages.
        if day := self.arguments.get("day"):
            link = replace_query_param(link, "day", day)
        elif (span := self.arguments.get("span")) and not span_in(self.query):
            link = replace_query_param(link, "first_day", span.first_day)
            link = replace_query_param(link, "last_day", span.last_day)
        return link


class TableEndpoint(Endpoint):
    """Name the kind of document that it `takes`. `write_parameters` are that kind's own options."""

    parser_classes = TABLE_PARSERS
    max_bytes = limits.MAX_BYTES
    takes: DocumentKind | None = None
    layout: Layout
    # Names the table in the schema: `Margins` gives `MarginsTable` and `MarginsRow`.
    table_name: str

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if isinstance(kind := vars(cls).get("takes"), DocumentKind):
            cls.layout = kind.layout
            of_day = DAY_OF_TABLE if kind.is_dated else {}
            cls.write_parameters = {**of_day, **cls.write_parameters, **OF_ANY_TABLE}

    def submit(self, document: Document, *args: Any, **kwargs: Any) -> Submission:
        """It takes the URL's values and `write_parameters`."""
        if not self.takes:
            raise NotImplementedError
        if seen := kwargs.pop("seen", None):
            document = replace(document, seen=seen)
        return take(self.takes, self.actor, document, *args, **kwargs)

    def document(self) -> Document:
        return document_of(self.request.data, self.layout)

    def post(self, request: Request, **url: Any) -> Response:
        return acknowledged(self.submit(self.document(), **url, **self.arguments))


def acknowledged(sent: Submission) -> Response:
    if sent.status == Submission.Status.REJECT:
        return problem(HTTPStatus.UNPROCESSABLE_ENTITY, sent.faults, sent.fault_count, sent.pk)
    return Response(AcknowledgementSerializer(sent).data, HTTPStatus.CREATED)
