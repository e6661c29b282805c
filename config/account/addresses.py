from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Behind a proxy it is the last forwarded one, since a client can forge those before it."""
    if settings.SECURE_PROXY_SSL_HEADER and (forwarded := request.headers.get("X-Forwarded-For")):
        return forwarded.rsplit(",", 1)[-1].strip()
    if settings.CONGRUA_BEHIND_NGINX:
        return request.headers.get("X-Real-IP")
    return request.META.get("REMOTE_ADDR")
