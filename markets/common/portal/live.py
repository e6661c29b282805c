"""Pages that keep themselves up to date, by a stream or else by asking every second.

Each answer to such a poll has an `ETag`. While it still holds, the next poll takes one query, in
which the session and the user are checked too.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus
from typing import Any, NamedTuple, Protocol

from django.conf import settings
from django.contrib.auth import get_user_model
from django.contrib.sessions.models import Session
from django.core.signing import BadSignature, Signer
from django.db import Error
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve
from django.utils.crypto import salted_hmac
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common.keeping import read_afresh
from markets.common.live import LAST_EVENT_HEADER, FirstEvent, Look, Subject, can_stream, look_for
from markets.common.models import MarketClock
from markets.common.portal.views import PortalView
from markets.common.probes import over_ids, probe

# nginx hands these addresses to the stream's process.
STREAM_PREFIX = "/stream/"
# With any of these a user's access changes, or what the pages show.
STANDING_OF_USER = (
    "is_active",
    "password",
    "generation",
    "operator_id",
    "role",
    "is_staff",
    "language",
)
LONGEST_UNCHECKED = timedelta(minutes=1)


class PageSubject(Subject, Protocol):
    """Its cursor is text, and the id of its events."""

    @property
    def pulse_terms(self) -> tuple[str, ...]:
        """What its view's `pulse` takes. Its reader gets to see them."""

    def prepare(self, look: Look) -> None:
        """Has the look keep what later news will need."""

    def unchanged_for(self, look: Look) -> timedelta:
        """How long it takes until the clock alone changes the page."""


class Live(NamedTuple):
    """For `common/live.html`: where a page's stream is, and what the page shows already."""

    url: str
    cursor: str


class LiveView(PortalView):
    """The stream of a page. Its route lies under `STREAM_PREFIX`."""

    http_method_names = ["get"]

    def subject(self) -> PageSubject:
        raise NotImplementedError

    @staticmethod
    def pulse(*terms: str) -> list[QuerySet]:
        """For a `probe`: one of these changes whenever the news do."""
        raise NotImplementedError

    def get(self, request: HttpRequest, **url: Any) -> HttpResponse:
        subject = self.subject()
        asked = request.user.pk, subject.pulse_terms
        # Before the news, so that no later change counts as seen.
        began = time.time()
        pulse = None if can_stream(request) else _pulse(request, type(self), *asked)
        # Nor one that came after this request first read the clock or the timetable.
        read_afresh()
        with look_for(request).round() as look:
            if can_stream(request):
                subject.prepare(look)
            news = subject.news(request.headers.get(LAST_EVENT_HEADER, ""), look)
            response = FirstEvent(subject, news)
            if pulse:
                until = began + min(subject.unchanged_for(look), LONGEST_UNCHECKED).total_seconds()
                seal = _signer(request, str(news.cursor)).sign_object([*asked, until, pulse])
                response["ETag"] = f'"{seal}"'
        return response


class UnchangedMiddleware:
    """Answers a poll that finds nothing new, before the session and the user are loaded."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        is_poll = request.path_info.startswith(STREAM_PREFIX) and not can_stream(request)
        if is_poll and request.method == "GET" and _is_unchanged(request):
            headers = {"Cache-Control": "no-store", "ETag": request.headers["If-None-Match"]}
            return HttpResponse(status=HTTPStatus.NOT_MODIFIED, headers=headers)
        return self.get_response(request)


def _is_unchanged(request: HttpRequest) -> bool:
    # A proxy that compresses marks the tag as weak.
    seal = request.headers.get("If-None-Match", "").removeprefix("W/").strip('"')
    signer = _signer(request, request.headers.get(LAST_EVENT_HEADER, ""))
    try:
        user_id, terms, until, pulse = signer.unsign_object(seal)
        view = resolve(request.path_info).func.view_class  # type: ignore[attr-defined]
        return time.time() < until and pulse == _pulse(request, view, user_id, tuple(terms))
    except (BadSignature, Resolver404, Error):
        return False


def _session_key(request: HttpRequest) -> str:
    return request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")


def _signer(request: HttpRequest, cursor: str) -> Signer:
    """A seal holds for one session, one address and one cursor."""
    return Signer(salt=f"{__name__} {_session_key(request)} {request.get_full_path()} {cursor}")


def digest_of(values: tuple) -> str:
    """Keyed, so that it tells its holder nothing."""
    return salted_hmac(__name__, repr(values), algorithm="sha256").hexdigest()[:32]


def _pulse(request: HttpRequest, view: type[LiveView], user_id: Any, terms: tuple) -> str:
    return digest_of(_read(view, terms, _session_key(request), user_id))


@probe
def _read(view: type[LiveView], terms: tuple, session_key: str, user_id: int) -> list[QuerySet]:
    user = get_user_model().objects.filter(pk=user_id).order_by()
    return [
        Session.objects.filter(pk=session_key, expire_date__gt=Now()).values("expire_date"),
        *(user.values(name) for name in STANDING_OF_USER),
        over_ids("SUM", TOTPDevice.objects.filter(user=user_id, confirmed=True)),
        MarketClock.objects.values("offset"),
        *view.pulse(*terms),
    ]
