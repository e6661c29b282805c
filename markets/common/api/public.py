"""What needs no token: the schema, its browsable docs, and the answer to an unknown path."""

from functools import cache
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from rest_framework.fields import ChoiceField
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.problems import NOT_FOUND, problem
from markets.common.api.views import Endpoint
from markets.common.faults import Fault, gettext_noop

_JSON, _YAML = "application/json", "application/yaml"
# By the names that tools know from drf-spectacular and from Django REST framework.
_SCHEMA_TYPES = {"json": _JSON, "openapi-json": _JSON, "yaml": _YAML, "openapi": _YAML}


class PublicEndpoint(Endpoint):
    authentication_classes = permission_classes = throttle_classes = ()
    schema = None


class OpenApiSchema(PublicEndpoint):
    parameters = {"format": ChoiceField(list(_SCHEMA_TYPES), default="json")}

    def get(self, request: Request) -> HttpResponse:
        content_type = _SCHEMA_TYPES[self.arguments["format"]]
        return HttpResponse(_schema(content_type), content_type=content_type)


class UnknownPath(PublicEndpoint):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        self.format_kwarg = None

    def http_method_not_allowed(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        message = gettext_noop("There is nothing at this address. The API's paths end in a slash.")
        fault = NOT_FOUND if request.path.endswith("/") else Fault(NOT_FOUND.code, message)
        return problem(HTTPStatus.NOT_FOUND, [fault])


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


@cache
def _schema(content_type: str) -> bytes:
    renderer = OpenApiJsonRenderer() if content_type == _JSON else OpenApiYamlRenderer()
    with translation.override("en"):
        schema = SchemaGenerator().get_schema(public=True)
        return renderer.render(schema, renderer_context={})
