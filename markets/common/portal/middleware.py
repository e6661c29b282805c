from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin

from markets.common import keeping
from markets.common.faults import Refused, TooMany
from markets.common.intake import arrival
from markets.common.intake.middleware import READING
from markets.common.portal.views import actor_of, refusal_page
from markets.common.tables import limits

# What a form may weigh beside its file.
FORM_BYTES = limits.MEGABYTE


class ReadOnceMiddleware:
    """Lets a request that only reads, of any door, use what `keeping` holds."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method not in READING:
            return self.get_response(request)
        with keeping.reading():
            return self.get_response(request)


class UserLanguageMiddleware(MiddlewareMixin):
    """Once signed in, a user reads the language of their account, in any browser."""

    def process_request(self, request: HttpRequest) -> None:
        if request.user.is_authenticated:
            translation.activate(request.user.language)
            request.LANGUAGE_CODE = request.user.language


class UploadLimitMiddleware(MiddlewareMixin):
    """Goes by the declared length. It stands before the CSRF check, which reads the whole body."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: object
    ) -> HttpResponse | None:
        length = request.headers.get("Content-Length", "")
        # The API, which needs no CSRF check, has its own limits and answers.
        if length.isdecimal() and not getattr(view, "csrf_exempt", False):
            try:
                limits.check_bytes(int(length) - FORM_BYTES)
            except Refused as refusal:
                status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE
                context = {"faults": refusal.faults}
                return render(request, "common/refused.html", context, status=status)
        return None


class SenderMiddleware(MiddlewareMixin):
    """Says whose request has arrived. It too stands before the CSRF check."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: object
    ) -> HttpResponse | None:
        # The API knows its sender by a token.
        if request.method in READING or getattr(view, "csrf_exempt", False):
            return None
        if not request.user.is_authenticated:
            arrival.stores_nothing()
            return None
        try:
            arrival.identify(actor_of(request))
        except TooMany as refusal:
            return refusal_page(request, refusal)
        return None
