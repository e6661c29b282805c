"""Makes a retry safe: a request with an `Idempotency-Key` acts once, and its answer is replayed."""

import logging
import re
from collections.abc import Callable, Collection
from http import HTTPStatus
from typing import Any

import msgspec
from django.db import InterfaceError, OperationalError
from django.http import HttpResponse
from django.utils import translation
from django.utils.crypto import salted_hmac
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.actors import Actor
from markets.common.api import claims
from markets.common.api.models import KEY_LENGTH, IdempotencyKey
from markets.common.api.problems import InProgress, Malformed, problem
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake import arrival

logger = logging.getLogger(__name__)

HEADER = "Idempotency-Key"
KEY_PATTERN = f"^[!-~]{{1,{KEY_LENGTH}}}$"
LEASE, KEPT_FOR = claims.LEASE, claims.KEPT_FOR
_LOST = Fault(
    "answer_lost",
    gettext_noop("The first request with this key was carried out, but its answer was lost."),
    column=HEADER,
)


def act_once(
    actor: Actor,
    request: Request,
    act: Callable[[], HttpResponse],
    secrets: Collection[str],
    answer_to: Callable[[Any], Response] | None = None,
) -> HttpResponse:
    """The fields named in `secrets` are null in the stored answer.

    An order's transaction also stores what `answer_to` makes of its result, so that no crash can
    leave the one without the other.
    """
    fingerprint, language = _fingerprint(actor, request), translation.get_language()
    claim, is_new = _claim(actor, request.headers[HEADER], fingerprint)
    if not is_new:
        return _replay(claim, fingerprint)
    kept_status = None

    def keep_with(result: Any) -> None:
        nonlocal kept_status
        with translation.override(language):
            answer = answer_to(result) if answer_to else problem(HTTPStatus.CONFLICT, [_LOST])
            claims.settle(claim, answer.status_code, *_to_keep(answer, secrets))
        kept_status = answer.status_code

    arrival.when_stored(keep_with)
    with claims.holding(claim):
        response = act()
    if response.status_code != kept_status:
        # An outage here must not become a 503, which would say that nothing was stored.
        try:
            claims.settle(claim, response.status_code, *_to_keep(response, secrets))
        except (OperationalError, InterfaceError):
            logger.warning("The database could not keep a request's answer")
    return response


def _to_keep(response: HttpResponse, secrets: Collection[str]) -> tuple[bytes, str]:
    if not isinstance(response, Response):
        return response.content, response["Content-Type"]
    data = response.data and {k: None if k in secrets else v for k, v in response.data.items()}
    return JSONRenderer().render(data), response.content_type or JSONRenderer.media_type


def _fingerprint(actor: Actor, request: Request) -> str:
    """Of the parsed body, since a retry has a new multipart boundary. Keyed, for passwords."""
    parts = [actor.username, request.method, request.path, request.query_params.dict()]
    sent = msgspec.json.encode([*parts, request.data], order="sorted")
    return salted_hmac(__name__, sent, algorithm="sha256").hexdigest()


def _claim(actor: Actor, key: str, fingerprint: str) -> tuple[IdempotencyKey, bool]:
    if not re.fullmatch(KEY_PATTERN, key):
        message = gettext_noop("A key is 1 to %(limit)s ASCII characters, without spaces.")
        raise Malformed(Fault("invalid", message, {"limit": KEY_LENGTH}, column=HEADER))
    return claims.claim_key(actor.operator, key, fingerprint)


def _replay(claim: IdempotencyKey, fingerprint: str) -> HttpResponse:
    if claim.fingerprint != fingerprint:
        message = gettext_noop("This key has been used for a different request.")
        raise Refused(Fault("idempotency_key_reused", message, column=HEADER))
    if claim.status is None:
        message = gettext_noop("The first request with this key is still running.")
        raise InProgress(Fault("request_in_progress", message, column=HEADER))
    return HttpResponse(
        bytes(claim.answer),
        status=claim.status,
        content_type=claim.content_type,
        headers={"Idempotent-Replayed": "true"},
    )
