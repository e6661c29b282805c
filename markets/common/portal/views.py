"""What the portal's pages are built on. `LoginRequiredMiddleware` stands before them all."""

from dataclasses import replace
from datetime import date
from functools import cached_property
from http import HTTPStatus
from typing import Any, cast
from urllib.parse import parse_qsl

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import ResolverMatch, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.views.generic import TemplateView

from markets.common import clock
from markets.common.actors import Actor, Door
from markets.common.archived import Archived, refuse_archived
from markets.common.faults import Fault, Forbidden, Refused, TooMany, Unanswered, Unavailable
from markets.common.intake import arrival
from markets.common.intake.kinds import DocumentKind
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.portal.days import DayPicker, SpanPicker
from markets.common.portal.forms import (
    SPAN_NAMES,
    DayField,
    SpanForm,
    UploadForm,
    faults_on,
    seen_in,
)
from markets.common.portal.questions import open_to_questions, put
from markets.common.portal.tables import PortalTable
from markets.common.spans import Span
from markets.common.tables import Question, Upload


def actor_of(request: HttpRequest) -> Actor:
    return cast(Any, request.user).as_actor(Door.PORTAL)


def way_back(request: HttpRequest, fallback: str = "desk") -> str:
    """The page of this site that a form or link names as `next`."""
    url = request.POST.get("next") or request.GET.get("next") or ""
    is_safe = url.startswith("/") and url_has_allowed_host_and_scheme(url, None)
    return url if is_safe else reverse(fallback)


def refusal_page(request: HttpRequest, refusal: Refused, **context: Any) -> HttpResponse:
    template, status = "common/refused.html", HTTPStatus.UNPROCESSABLE_ENTITY
    if isinstance(refusal, Forbidden):
        template, status = "403.html", HTTPStatus.FORBIDDEN
    elif isinstance(refusal, TooMany):
        status = HTTPStatus.TOO_MANY_REQUESTS
    elif isinstance(refusal, Unanswered):
        status, context["is_in_doubt"] = HTTPStatus.BAD_GATEWAY, True
    elif isinstance(refusal, Unavailable):
        status = HTTPStatus.SERVICE_UNAVAILABLE
    elif isinstance(refusal, Archived):
        template, status = "common/archived.html", HTTPStatus.GONE
    elif [fault.code for fault in refusal.faults] == ["no_rulebook"]:
        template, status = "common/no_rulebook.html", HTTPStatus.NOT_FOUND
    response = render(request, template, context | {"faults": refusal.faults}, status=status)
    if isinstance(refusal, Unavailable | TooMany):
        response["Retry-After"] = 1
    return response


class PortalView(TemplateView):
    """A page. `page()` gives its context; a refusal by a service or query is shown in words."""

    # The URL name of the navigation's entry to mark, where that isn't the page's own.
    section = ""
    # On where even a small request is much work. An operator may have few of those at once.
    heavy = False
    # Off where a post changes nothing, so that no gate and no colleague waits for it.
    stores = True
    # On where what it shows stays in the database when its month is archived.
    outlives_archive = False

    @cached_property
    def actor(self) -> Actor:
        return actor_of(self.request)

    def authorise(self) -> None:
        """For a page that isn't for every role: raises `Forbidden`."""

    def days_shown(self) -> Span | None:
        return Span.of_day(self.kwargs["day"]) if "day" in self.kwargs else None

    def page(self) -> dict[str, Any]:
        return {}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**self.page() | kwargs)

    def show(self, **context: Any) -> HttpResponse:
        """The page, with more or other context: a form with its errors, say."""
        return self.render_to_response(self.get_context_data(**self.kwargs | context))

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            self.authorise()
            if not self.outlives_archive and (days := self.days_shown()):
                refuse_archived(*days.ends)
            if not self.stores:
                arrival.stores_nothing()
            if self.heavy:
                self.count_as_heavy()
            return super().dispatch(request, *args, **kwargs)
        except Refused as refusal:
            return self.refused(refusal)

    def count_as_heavy(self) -> None:
        arrival.identify(self.actor, writes=self.stores)
        arrival.count_as_heavy()

    def refused(self, refusal: Refused) -> HttpResponse:
        return refusal_page(self.request, refusal, view=self)

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        for table in context.values():
            if isinstance(table, PortalTable) and table.download_format:
                self.count_as_heavy()
                table.file_day = self.file_day()
                return table.download(table.download_format, *self.file_name_parts())
        return super().render_to_response(context, **kwargs)

    def file_day(self) -> date | None:
        """The day that every row of a download is given."""
        return None

    def file_name_parts(self) -> list[object]:
        """What follows the table's own name in that of its download."""
        return list(self.kwargs.values())


class DayView(PortalView):
    """A page of one flow day, which its path names as `<day:day>`."""

    @property
    def day(self) -> date:
        return self.kwargs["day"]

    def file_day(self) -> date | None:
        # What is downloaded where tables are sent may be sent again, for another day too.
        return None if isinstance(self, UploadView) else self.day

    @cached_property
    def day_picker(self) -> DayPicker:
        return DayPicker(self.day, clock.today(), self._url_on)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if "go_to_day" in request.GET:
            try:
                return redirect(self._url_on(DayField().clean(request.GET["go_to_day"])))
            except ValidationError as error:
                messages.error(request, " ".join(error.messages))
                return redirect(request.path)
        return super().dispatch(request, *args, **kwargs)

    def _url_on(self, day: date) -> str:
        name = cast(ResolverMatch, self.request.resolver_match).view_name
        return reverse(name, kwargs=self.kwargs | {"day": day})


class SpanView(PortalView):
    """A page of `span`: the days that its address names as `first_day` and `last_day`, or `week`.

    `common/heading.html` shows them, with a picker of day, week and month.
    """

    span: Span

    def default_span(self) -> Span:
        return Span.week_of(clock.today())

    def span_query(self) -> QueryDict:
        return self.request.GET

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = SpanForm(self.span_query())
        if not form.is_valid():
            causes = [str(cause) for each in form.errors.values() for cause in each]
            if any(name.endswith("download") for name in request.GET):
                # A program that follows a redirect would keep a page as its file.
                faults = [Fault("bad_day", "%(cause)s", {"cause": cause}) for cause in causes]
                return self.refused(Refused(faults))
            messages.error(request, " ".join(causes))
            return redirect(request.path)
        self.span = form.span or self.default_span()
        return super().dispatch(request, *args, **kwargs)

    def days_shown(self) -> Span:
        return self.span

    @cached_property
    def span_picker(self) -> SpanPicker:
        known = (day for day in (self.kwargs.get("day"), clock.today()) if day and day in self.span)
        return SpanPicker(self.span, next(known, self.span.first_day), self.url_of)

    @property
    def kept_parameters(self) -> list[tuple[str, str]]:
        """What of the address a change of days leaves as it is."""
        return parse_qsl(self.query_of(None))

    def url_of(self, span: Span) -> str:
        """This page over other days, with its filters and from its first row."""
        return f"{self.request.path}?{self.query_of(span)}"

    def query_of(self, span: Span | None) -> str:
        query = self.request.GET.copy()
        for name in list(query):
            if name in SPAN_NAMES or name.rpartition("-")[2] == "page":
                del query[name]
        if span:
            query.update({"first_day": str(span.first_day), "last_day": str(span.last_day)})
        return query.urlencode()

    def file_name_parts(self) -> list[object]:
        return list((self.kwargs | {"day": self.span}).values())


class UploadView(PortalView):
    """A page that includes `common/upload.html`. Name the kind of document that it `takes`."""

    takes: DocumentKind | None = None

    def upload_options(self) -> dict[str, Any]:
        """What the page says beside the table."""
        is_dated = self.takes and self.takes.is_dated and "day" in self.kwargs
        return {"day": self.kwargs["day"]} if is_dated else {}

    def submit(self, upload: Upload) -> Submission:
        if not self.takes:
            raise NotImplementedError
        return take(self.takes, self.actor, upload, **self.upload_options())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        # Before the page reads anything.
        seen = arrival.as_seen(self.actor).isoformat()
        return super().get_context_data(**{"upload_form": UploadForm(), "seen": seen} | kwargs)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        form, submission = UploadForm(request.POST, request.FILES), None
        if form.is_valid():
            upload = open_to_questions(form.upload(), request.POST)
            try:
                with faults_on(form):
                    submission = self.submit(replace(upload, seen=seen_in(request.POST)))
            except Question as question:
                # The answer is to overwrite no more than the file would have.
                seen = request.POST.get("seen", "")
                return self.show(upload_form=form, question=put(question, upload), seen=seen)
        if submission and submission.status == Submission.Status.ACCEPT:
            form = UploadForm()
        return self.show(upload_form=form, submission=submission)


class ActionView(PortalView):
    """A button. `act()` calls one service and says what was done; the user goes back to `next`."""

    http_method_names = ["post"]
    returns_to = "desk"

    def act(self) -> str:
        raise NotImplementedError

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            messages.success(request, self.act())
        except Forbidden:
            raise
        except Refused as refusal:
            messages.error(request, " ".join(fault.cause(gettext) for fault in refusal.faults))
        return redirect(way_back(request, self.returns_to))
