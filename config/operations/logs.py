"""Log lines that carry their request's id, and no secret."""

import logging
import re
import time
from collections.abc import Callable
from contextvars import ContextVar
from uuid import uuid4

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("congrua.requests")

HEADER = "X-Request-ID"
WELL_FORMED_ID = re.compile(r"[\w-]{8,64}", re.ASCII)
RESET_LINK = re.compile(r"(?<=/account/reset/)\S+")

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class RequestLogMiddleware:
    """One line a request. It leaves out the query string, in which some clients send a token."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given = request.headers.get(HEADER, "")
        own_id = given if WELL_FORMED_ID.fullmatch(given) else uuid4().hex
        # Not reset afterwards: Django logs a 4xx or 5xx once the middleware has returned.
        request_id.set(own_id)
        began = time.perf_counter()
        response = self.get_response(request)
        response[HEADER] = own_id
        facts = {"status": response.status_code, "ms": round(1000 * (time.perf_counter() - began))}
        logger.info("%s %s", request.method, request.path, extra=facts)
        return response


class Discreet(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.request_id = request_id.get()
        record.msg, record.args = RESET_LINK.sub("…", record.getMessage()), None
        # Django attaches the request, whose text holds its query string.
        vars(record).pop("request", None)
        return True
