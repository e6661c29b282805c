"""In a crowd the embedded server turns away what `deploy/nginx.conf` would: reads and orders.

A gate waits for all that arrived before it, so the queue must stay short. Documents always pass.
"""

import re
from collections.abc import Callable, Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.utils import translation
from rest_framework.renderers import JSONRenderer

from markets.common.api.middleware import PREFIX
from markets.common.api.problems import PROBLEM_JSON, RETRY_AFTER_SECONDS, problem
from markets.common.locks import busy

MOST_WAITING = 128
_MAY_BE_SHED = re.compile(
    r"(POST|PATCH) /api/v1/xbid-(orders|baskets|revocations)/"
    r"|(GET|HEAD) /(?!health/|ready/|metrics/|static/|\.queue)"
)
# In both languages, since finding out the user's would be work.
_PAGE = (
    '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">'
    '<meta http-equiv="refresh" content="3"><title>Congrua</title>'
    "<p>The site is busy. This page will try again by itself."
    '<p lang="it">Il sito è sovraccarico. La pagina riproverà da sola.'
)


def shedding(application: WSGIApplication, waiting: Callable[[], int]) -> WSGIApplication:
    """`waiting` counts the requests that no thread has taken up yet."""
    status, faults = HTTPStatus.SERVICE_UNAVAILABLE, busy().faults
    # Made once, so that turning a request away costs next to nothing.
    with translation.override("en"):
        for_programs = JSONRenderer().render(problem(status, faults).data), PROBLEM_JSON
    for_people = _PAGE.encode(), "text/html; charset=utf-8"

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"]
        if waiting() <= MOST_WAITING or not _MAY_BE_SHED.match(f"{method} {path}"):
            return application(environ, start_response)
        content, content_type = for_programs if path.startswith(PREFIX) else for_people
        headers = [("Content-Type", content_type), ("Retry-After", str(RETRY_AFTER_SECONDS))]
        start_response(f"{status} {status.phrase}", headers)
        return [b"" if method == "HEAD" else content]

    return serve
