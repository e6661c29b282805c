from collections.abc import Callable
from http import HTTPStatus
from math import isfinite
from time import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from markets.common.intake.arrival import arriving
from markets.common.intake.queue import KNOCK_PATH, answer_knock

# Set by the embedded server. Unlike a header's key, it is out of a client's reach.
ENVIRON_KEY = "congrua.received_at"
PROXY_HEADER = "X-Received-At"
READING = ("GET", "HEAD", "OPTIONS")


class ArrivalMiddleware:
    """Stands first, so that nothing delays the mark of a request's arrival."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == KNOCK_PATH:
            answer_knock()
            return HttpResponse(status=HTTPStatus.NO_CONTENT)
        length = request.headers.get("Content-Length", "")
        timestamp = None if request.method in READING else _last_byte_at(request)
        with arriving(timestamp, int(length) if length.isdecimal() else 0):
            return self.get_response(request)


def _last_byte_at(request: HttpRequest) -> float | None:
    """None under a server that hands a request over before its body has come.

    Its start would be too early, so such a request is stamped once its body is read.
    """
    stated = request.META.get(ENVIRON_KEY)
    if stated is None and settings.CONGRUA_BEHIND_NGINX:
        stated = request.headers.get(PROXY_HEADER)
    try:
        timestamp = float(stated or "")
    except ValueError:
        return None
    return min(timestamp, time()) if isfinite(timestamp) else None
