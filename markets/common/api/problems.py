"""Turns every error into RFC 9457 problem details."""

import logging
import math
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.core.signals import got_request_exception
from django.db import OperationalError
from django.http import Http404
from django.utils.translation import gettext
from rest_framework import exceptions
from rest_framework.response import Response

from markets.common import storage
from markets.common.api.serializers import ProblemSerializer
from markets.common.archived import Archived
from markets.common.faults import (
    Fault,
    Forbidden,
    Refused,
    TooMany,
    Unanswered,
    Unavailable,
    gettext_noop,
)
from markets.common.locks import busy

logger = logging.getLogger(__name__)

PROBLEM_JSON = "application/problem+json"
RETRY_AFTER_SECONDS = 1
NOT_FOUND = Fault("not_found", gettext_noop("There is nothing at this address."))
# The table reader's codes for what the framework calls otherwise.
_CODES = {
    "required": "missing_value",
    "blank": "missing_value",
    "null": "missing_value",
    "invalid_choice": "unknown_keyword",
    "max_length": "too_long",
    "min_value": "out_of_range",
    "max_value": "out_of_range",
}


class Malformed(Refused):
    """The request itself can't be read: its query string, a header or the syntax of its body."""


class TooLarge(Refused):
    """The body is beyond a limit, and was not parsed."""


class InProgress(Unavailable):
    """The first request with this idempotency key has no answer yet."""


_STATUSES = {
    Archived: HTTPStatus.GONE,
    Malformed: HTTPStatus.BAD_REQUEST,
    Forbidden: HTTPStatus.FORBIDDEN,
    InProgress: HTTPStatus.CONFLICT,
    TooLarge: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    TooMany: HTTPStatus.TOO_MANY_REQUESTS,
    Unanswered: HTTPStatus.BAD_GATEWAY,
    Unavailable: HTTPStatus.SERVICE_UNAVAILABLE,
    Refused: HTTPStatus.UNPROCESSABLE_ENTITY,
}


def problem(
    status: int, faults: list[Fault], total: int = 1, acknowledgement: int | None = None
) -> Response:
    first = faults[0]
    details = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": first.describe(gettext),
        "code": first.code,
        "field": first.column,
        "row": first.row,
        "fault_count": total,
        "faults": faults,
        "acknowledgement": acknowledgement,
    }
    return Response(ProblemSerializer(details).data, status, content_type=PROBLEM_JSON)


def faults_in(detail: Any, field: str | None = None) -> Iterator[Fault]:
    """The faults in the nested `detail` of one of the framework's errors."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            place = f"{field}.{name}" if field else str(name)
            yield from faults_in(inner, field if name == "non_field_errors" else place)
    elif isinstance(detail, list):
        for inner in detail:
            yield from faults_in(inner, field)
    else:
        code = _CODES.get(detail.code, detail.code)
        yield Fault(code, "%(cause)s", {"cause": str(detail)}, column=field)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, Refused):
        return _of_refusal(error)
    if isinstance(error, exceptions.APIException):
        return _of_framework(error)
    if isinstance(error, Http404):
        return problem(HTTPStatus.NOT_FOUND, [NOT_FOUND])
    if isinstance(error, SuspiciousOperation):
        message = gettext_noop("The request has too many parts, or a part that is too large.")
        return _of_refusal(Malformed(Fault("parse_error", message)))
    request = context["request"]
    logger.error("%s %r failed", request.method, request.path, exc_info=error)
    if fault := storage.fault_behind(error):
        response = _of_refusal(Unavailable(fault))
        response["Retry-After"] = storage.RETRY_AFTER_SECONDS
        return response
    if isinstance(error, OperationalError):
        return _of_refusal(busy())
    # Error trackers listen for it, and Django sends it only for errors that nobody handles.
    got_request_exception.send(sender=None, request=request._request)
    message = gettext_noop("The server failed. The error has been logged.")
    return problem(HTTPStatus.INTERNAL_SERVER_ERROR, [Fault("server_error", message)])


def _of_refusal(refusal: Refused) -> Response:
    status = next(status for kind, status in _STATUSES.items() if isinstance(refusal, kind))
    response = problem(status, refusal.faults, refusal.total)
    if isinstance(refusal, Unavailable):
        response["Retry-After"] = RETRY_AFTER_SECONDS
    return response


def _of_framework(error: exceptions.APIException) -> Response:
    response = problem(error.status_code, list(faults_in(error.detail)))
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait := getattr(error, "wait", None):
        response["Retry-After"] = math.ceil(wait)
    return response
