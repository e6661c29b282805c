"""What endpoints are built on: each parses, calls one service or query, and renders."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from http import HTTPStatus
from itertools import product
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
from markets.common.api.days import RANGE, SPAN, has_span, span_in
from markets.common.api.documents import document_of, with_former_names
from markets.common.api.fields import DAY_OF_TABLE, OF_ANY_TABLE
from markets.common.api.filters import as_filters, filtered, within
from markets.common.api.inputs import Fields, Several, plain, read_body, read_query
from markets.common.api.paging import (
    DEFAULT_LIMIT,
    PAGING,
    Key,
    Rows,
    cursor_signer,
    page_of,
    unsigned,
)
from markets.common.api.parsers import TABLE_PARSERS, JSONParser, check_length
from markets.common.api.problems import Malformed, problem
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.throttling import OperatorThrottle
from markets.common.api.walking import Part, page_across
from markets.common.archived import refuse_archived
from markets.common.faults import Fault, gettext_noop
from markets.common.intake import arrival, originals
from markets.common.intake.kinds import DocumentKind
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.spans import Span
from markets.common.tables import Document, Layout, limits

# The parameters that choose what a day's list is of. Given several values, it is read for each.
SELECTORS = ("session", "market", "brp", "zone", "unit")
# A list of more parts than a week has days counts as heavy.
LIGHT_PARTS = 7


class Endpoint(APIView):
    parser_classes: Sequence[type[BaseParser]] = (JSONParser,)
    throttle_classes: Sequence[Any] = (OperatorThrottle,)
    max_bytes = limits.MEGABYTE
    serializer_class: type[Serializer]
    # The query string of a read, and of a write. Their values are in `arguments`.
    parameters: Fields = {}
    write_parameters: Fields = {}
    # From each deprecated name in the query string to the one that it now has.
    renamed: Mapping[str, str] = {}
    # Fields of the answer that are shown once, and never stored for a replay.
    secrets: tuple[str, ...] = ()
    # Off for a POST that changes nothing, and so has no answer worth keeping.
    replays = True
    # On where even a small request is much work. An operator may have few of those at once.
    heavy = False
    # On where what it reads stays in the database when its month is archived.
    outlives_archive = False
    # Where it sends orders: the answer to its service's result, to be stored with them.
    answer_to: Callable[[Any], Response] | None = None

    @property
    def actor(self) -> Actor:
        return cast(Actor, self.request.auth)

    def body(self, serializer_class: type[Serializer]) -> dict[str, Any]:
        return read_body(self.request.data, serializer_class)

    def answer(self, row: object, status: int = HTTPStatus.OK) -> Response:
        if row is not None and not self.arguments:
            return Response(plain(self.serializer_class).to_representation(row), status)
        return Response(self.serializer_class(row, context=self.arguments).data, status)

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        """Those that become `arguments`, and those that only narrow or page a list."""
        return self.parameters if method in SAFE_METHODS else self.write_parameters, {}

    def asked_span(self) -> Span | None:
        """The days that the request names, as against any default."""
        return span_in({n: v for n, v in self.query.items() if n in self.request.query_params})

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
        self.query = read_query(request.query_params, arguments, optional, self.renamed)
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
        renderer = self.get_renderers()[0]
        return renderer, renderer.media_type

    def _days(self, url: dict[str, Any]) -> Span | None:
        """Those that the request names itself."""
        day = url.get("day") or ("day" in self.parameters and self.query.get("day"))
        if "day" in url or (day and "day" in self.request.query_params):
            return Span.of_day(day) if isinstance(day, date) else None
        if "day" not in self.parameters or self.query.keys().isdisjoint(RANGE):
            return None
        if {"first_day", "last_day"} <= self.query.keys():
            # A faulty range is refused later, by some in their own words.
            return Span(*sorted((self.query["first_day"], self.query["last_day"])))
        return self.asked_span()

    def _once(self, handler: Callable[..., Response], request: Request, **url: Any) -> HttpResponse:
        def act() -> Response:
            try:
                return handler(request, **url)
            except Exception as error:
                return self.handle_exception(error)

        return idempotency.act_once(self.actor, request, act, self.secrets, self.answer_to)


class ListEndpoint(Endpoint):
    """One that has a `day`, among its `parameters` or its `filters`, takes a span of days too.

    `rows` is still asked for one day, and for one value of each of the `SELECTORS`.
    """

    # Each keeps the rows whose attribute equals one of its values; a field's `source` names
    # another attribute or, for a queryset, any lookup.
    filters: Fields = {}
    ordering: tuple[str, ...] = ("-pk",)
    # The parameters that name something of a single day, and so go with no span.
    of_one_day: tuple[str, ...] = ()
    # For a `rows` that would otherwise work out far more than a page: the key of the last row
    # seen, and the page's size. It must give one row more than that, where there is one.
    after: Key | None
    limit: int

    def rows(self, *args: Any, **kwargs: Any) -> Rows:
        """A queryset or a list, scoped to the actor. It takes the URL's values and `parameters`."""
        raise NotImplementedError

    def complete(self, page: list[Any]) -> Sequence[Any]:
        """Adds what is too costly to load for rows beyond the page."""
        return page

    @property
    def _is_daily(self) -> bool:
        return "day" in self.parameters and "first_day" not in self.parameters

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        arguments, _ = super().query_fields(method)
        if method not in SAFE_METHODS:
            return arguments, {}
        if self._is_daily:
            arguments = {n: Several(f) if n in SELECTORS else f for n, f in arguments.items()}
        days = RANGE if self._is_daily or "day" in self.filters else {}
        return arguments, {**days, **as_filters(self.filters), **PAGING}

    def get(self, request: Request, **url: Any) -> Response:
        parts = self._parts() if self._is_daily else [self.arguments]
        if len(parts) > LIGHT_PARTS:
            arrival.count_as_heavy()
        cursor, limit = self.query.get("cursor"), self.query.get("limit", DEFAULT_LIMIT)
        results, cursor = page_across(parts, partial(self._read, url), request.path, cursor, limit)
        return Response({"next": cursor and self._link(cursor), "results": results})

    def _parts(self) -> list[Part]:
        days = list(self.asked_span() or [self.arguments["day"]])
        values = {"day": days} | {n: v for n, v in self.arguments.items() if n in SELECTORS}
        for name in self.of_one_day:
            if name in self.arguments and len(days) > 1:
                message = gettext_noop("This belongs to one day. Ask for that day alone.")
                raise Malformed(Fault("conflicting_values", message, column=name))
        return [
            self.arguments | dict(zip(values, each, strict=True))
            for each in product(*values.values())
        ]

    def _read(
        self, url: dict[str, Any], part: Part, cursor: str | None, limit: int
    ) -> tuple[list[Any], str | None]:
        self.arguments, self.limit = part, limit
        self.after = unsigned(cursor_signer(self.ordering, self.request.path), cursor)
        rows = self._filtered(self.rows(**url, **part))
        page, cursor = page_of(rows, self.ordering, self.request.path, cursor, limit)
        results = self.serializer_class(self.complete(page), many=True, context=part).data
        return list(results), cursor

    def _filtered(self, rows: Rows) -> Rows:
        if "day" in self.filters and self.query.keys() & RANGE.keys():
            span = span_in(self.query | {"day": next(iter(self.query.get("day", [])), None)})
            rows = within(rows, self.filters["day"].source or "day", cast(Span, span))
        return filtered(rows, as_filters(self.filters), self.query)

    def _link(self, cursor: str) -> str:
        link = replace_query_param(self.request.build_absolute_uri(), "cursor", cursor)
        # "Today" may turn between two pages.
        if self._is_daily and not self.asked_span():
            link = replace_query_param(link, "day", self.arguments["day"])
        elif (span := self.arguments.get("span")) and not self.asked_span():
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
    # From the deprecated name of a column, which is its layout's, to the one that the API prefers.
    renamed_columns: Mapping[str, str] = {}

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
        return document_of(with_former_names(self.request.data, self.renamed_columns), self.layout)

    def post(self, request: Request, **url: Any) -> Response:
        return acknowledged(self.submit(self.document(), **url, **self.arguments))


def acknowledged(sent: Submission) -> Response:
    if sent.status == Submission.Status.REJECT:
        return problem(HTTPStatus.UNPROCESSABLE_ENTITY, sent.faults, sent.fault_count, sent.pk)
    return Response(AcknowledgementSerializer(sent).data, HTTPStatus.CREATED)
