"""A form acts once, however often it is sent. A repeat gets the first answer.

A repeat has the same user, path, content and nonce. The page's script makes the nonce. Without a
script it is the form's CSRF token, which Django masks anew for every page that it draws.
"""

import hashlib
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from http import HTTPStatus
from time import monotonic, sleep
from typing import Any

import msgspec
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext

from markets.common.api.claims import claim_key, free, holding, settle
from markets.common.api.models import IdempotencyKey
from markets.common.intake import arrival
from markets.common.portal.views import actor_of

NONCE_HEADER = "Idempotency-Key"
CSRF_FIELD = "csrfmiddlewaretoken"
# How long a repeat waits for the first one's answer.
PATIENCE = timedelta(seconds=10)
PAUSE_SECONDS = 0.1
# A page that has one of these in its context is shown once, and never kept.
SECRETS = {"secret", "qr_code"}


class Answer(msgspec.Struct):
    content: bytes
    location: str
    # The level and text of each that awaits the next page.
    messages: list[tuple[int, str]]


class OnceMiddleware:
    """Stands last, so that only a request which reaches its view claims a key."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.claim = None
        with ExitStack() as request.while_served:
            response = self.get_response(request)
        if request.claim and _is_worth_keeping(response):
            kept = _pack(request, response)
            settle(request.claim, response.status_code, kept, response.get("Content-Type", ""))
        elif request.claim:
            free(request.claim)
        return response

    def process_view(
        self, request: Any, view: Callable[..., Any], *arguments: object
    ) -> HttpResponse | None:
        # The API, which needs no CSRF check, has keys of its own.
        if request.method != "POST" or getattr(view, "csrf_exempt", False):
            return None
        # Signing in and choosing a language set cookies, which a kept answer lacks.
        if not getattr(view, "login_required", True) or not (nonce := _nonce(request)):
            return None
        # No key of the API has a space.
        key = f"form {_digest(request.user.pk, request.path, nonce)}"
        operator, fingerprint = actor_of(request).operator, _fingerprint(request)
        give_up_at = monotonic() + PATIENCE.total_seconds()
        while monotonic() < give_up_at:
            claim, is_new = claim_key(operator, key, fingerprint)
            if is_new:
                request.claim = claim
                request.while_served.enter_context(holding(claim))
                arrival.when_stored(partial(_note_as_done, claim, _page_of(request)))
                return None
            if claim.status is None:
                # The first may be waiting for its turn behind this one.
                arrival.stores_nothing()
                sleep(PAUSE_SECONDS)
            elif claim.fingerprint == fingerprint:
                return _replay(request, claim)
            else:
                claim.delete()
        return render(request, "common/under_way.html", status=HTTPStatus.CONFLICT)


def _page_of(request: HttpRequest) -> str:
    """The one that holds the form, if the browser says which."""
    page = request.headers.get("Referer", "")
    return page if url_has_allowed_host_and_scheme(page, request.get_host()) else reverse("desk")


def _note_as_done(claim: IdempotencyKey, page: str, result: object) -> None:
    """In an order's own transaction, in case its process doesn't live to keep the answer."""
    settle(claim, HTTPStatus.FOUND, _packed(Answer(b"", page, [])), "")


def _nonce(request: HttpRequest) -> str:
    """The bare token of the cookie is the same for all pages, so it tells nothing."""
    token = request.POST.get(CSRF_FIELD, "")
    return request.headers.get(NONCE_HEADER) or (token if len(token) == CSRF_TOKEN_LENGTH else "")


def _fingerprint(request: HttpRequest) -> str:
    fields = {name: values for name, values in request.POST.lists() if name != CSRF_FIELD}
    files = []
    for name, sent in request.FILES.lists():
        for file in sent:
            content = hashlib.sha256()
            for chunk in file.chunks():
                content.update(chunk)
            file.seek(0)
            files.append((name, file.name, content.hexdigest()))
    return _digest(fields, files)


def _digest(*parts: object) -> str:
    """Keyed, for passwords."""
    packed = msgspec.json.encode(parts, order="sorted")
    return salted_hmac(__name__, packed, algorithm="sha256").hexdigest()


def _is_worth_keeping(response: HttpResponse) -> bool:
    """A download or a refusal has changed nothing, so its repeat may simply be served."""
    is_download = response.streaming or response.has_header("Content-Disposition")
    return response.status_code < HTTPStatus.BAD_REQUEST and not is_download


def _pack(request: HttpRequest, response: HttpResponse) -> bytes:
    if SECRETS & set(getattr(response, "context_data", None) or ()):
        text = gettext("The secret was in the first answer, and can't be shown again.")
        answer = Answer(b"", request.get_full_path(), [(messages.WARNING, text)])
    elif location := response.get("Location", ""):
        answer = Answer(b"", location, _waiting_messages(request))
    else:
        answer = Answer(response.content, "", [])
    return _packed(answer)


def _packed(answer: Answer) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(answer), level=1)


def _replay(request: HttpRequest, claim: IdempotencyKey) -> HttpResponse:
    answer = msgspec.msgpack.decode(zlib.decompress(claim.answer), type=Answer)
    if answer.location:
        response: HttpResponse = HttpResponseRedirect(answer.location)
        waiting = _waiting_messages(request)
        repeat = gettext("That had arrived already, so it was not done again.")
        for message in [*answer.messages, (messages.INFO, repeat)]:
            if message not in waiting:
                messages.add_message(request, *message)
    else:
        response = HttpResponse(answer.content, claim.content_type, claim.status)
    response["Idempotent-Replayed"] = "true"
    add_never_cache_headers(response)
    return response


def _waiting_messages(request: HttpRequest) -> list[tuple[int, str]]:
    """Reading them uses them up, so they are added again."""
    waiting = [(message.level, str(message)) for message in messages.get_messages(request)]
    for level, text in waiting:
        messages.add_message(request, level, text)
    return waiting
