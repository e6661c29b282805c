import sys
from http import HTTPStatus

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's handler for any error. A database that is away makes it a 503, worth a retry."""
    page = render_to_string("500.html")
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        return HttpResponse(page, status=HTTPStatus.SERVICE_UNAVAILABLE, headers={"Retry-After": 5})
    return HttpResponse(page, status=HTTPStatus.INTERNAL_SERVER_ERROR)
