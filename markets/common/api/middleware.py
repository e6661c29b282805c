from collections.abc import Callable
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.template.response import SimpleTemplateResponse
from django.urls import ResolverMatch, resolve

from markets.common.api.views import Endpoint

PREFIX = "/api/"
# An endpoint's answer is data, which may load nothing and be shown in no frame.
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
}
_PATHS_KEPT = 1024


class EndpointMiddleware:
    """Hands a request for the API straight to its endpoint, past all the middleware after this.

    That is for pages: an endpoint has no session, cookie, message or template.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self._endpoint_at = lru_cache(_PATHS_KEPT)(_endpoint_at)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        match = request.path_info.startswith(PREFIX) and self._endpoint_at(request.path_info)
        if not match:
            return self.get_response(request)
        request.resolver_match = match
        response = match.func(request, *match.args, **match.kwargs)
        if isinstance(response, SimpleTemplateResponse):
            response.render()
        for name, value in HEADERS.items():
            response[name] = value
        return response


def _endpoint_at(path: str) -> ResolverMatch | None:
    match = resolve(path)
    return match if issubclass(getattr(match.func, "view_class", object), Endpoint) else None
