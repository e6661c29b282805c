from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from markets.common.actors import Actor, Door
from markets.registry.models import User
from markets.registry.queries.tokens import user_of_token


class BearerAuthentication(BaseAuthentication):
    """RFC 6750. The request's `auth` is the actor."""

    def authenticate(self, request: Request) -> tuple[User, Actor] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if (user := self.user_of(secret)) is None:
            raise AuthenticationFailed(_("The token is unknown, expired or revoked."), "bad_token")
        return user, user.as_actor(Door.API)

    def user_of(self, secret: str) -> User | None:
        return user_of_token(secret)

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="Congrua"'


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
