import sys
from http import HTTPStatus

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from markets.common import storage


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's handler for any error. A database that is away or full makes it a 503."""
    error = sys.exception()
    if fault := storage.fault_behind(error):
        page = render_to_string("503.html", {"faults": [fault]})
        return _unavailable(page, storage.RETRY_AFTER_SECONDS)
    page = render_to_string("500.html")
    if isinstance(error, OperationalError | InterfaceError):
        return _unavailable(page, 5)
    return HttpResponse(page, status=HTTPStatus.INTERNAL_SERVER_ERROR)


def _unavailable(page: str, retry_after_seconds: int) -> HttpResponse:
    headers = {"Retry-After": retry_after_seconds}
    return HttpResponse(page, status=HTTPStatus.SERVICE_UNAVAILABLE, headers=headers)


def advice_on(error: BaseException) -> str | None:
    """For whoever ran a command that a disk made fail."""
    if isinstance(error, PermissionError) and error.filename:
        return f"No permission for {error.filename}."
    if not (fault := storage.fault_behind(error)):
        return None
    database = f"the database {connection.settings_dict['NAME']}" if settings.configured else ""
    place = getattr(error, "filename", None) or (database if isinstance(error, Error) else "")
    return f"Can't write{f' to {place}' if place else ''}: {storage.CAUSES[fault.code]}."
