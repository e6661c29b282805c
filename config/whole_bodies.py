"""gunicorn passes on a body that was cut short, and hangs up on one that nobody read."""

from collections.abc import Iterable
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.exceptions import BadRequest

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits


class CutShort(Refused, BadRequest):
    """Read as it is, a table that ends in `20` might end in `2`."""


class _Body:
    def __init__(self, stream: IO[bytes], length: int) -> None:
        self._stream, self.left = stream, length

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        return self._counted(data, has_ended=len(data) < size)

    def readline(self, size: int) -> bytes:
        data = self._stream.readline(size)
        return self._counted(data, has_ended=len(data) < size and not data.endswith(b"\n"))

    def _counted(self, data: bytes, has_ended: bool) -> bytes:
        self.left -= len(data)
        if has_ended and self.left:
            message = gettext_noop("The request ended before its last byte. Send it again.")
            raise CutShort(Fault("incomplete_body", message))
        return data


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    """Refuses a body that ends early, and reads to its end one that was refused unread."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH") or ""
        if not length.isdecimal():
            return application(environ, start_response)
        stream = environ["wsgi.input"]
        body = environ["wsgi.input"] = _Body(stream, int(length))
        response = application(environ, start_response)
        # Cut off while it still writes, nginx would answer 502 in place of the refusal.
        # Of a body beyond the limit it passes on nothing.
        if settings.CONGRUA_BEHIND_NGINX and 0 < body.left < 2 * limits.MAX_BYTES:
            while stream.read(limits.MEGABYTE):
                pass
        return response

    return serve
