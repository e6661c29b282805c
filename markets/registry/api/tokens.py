"""The API's own tokens."""

from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import InstantField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.faults import Fault, Refused, gettext_noop
from markets.registry.models import Token
from markets.registry.queries.own import tokens_of, users_of
from markets.registry.services.users import issue_token, revoke_token


class TokenSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    via = serializers.CharField(help_text="Who else holds it, having issued it. Empty if nobody.")

    class Meta:
        model = Token
        fields = read_only_fields = (
            "id",
            "username",
            "via",
            "name",
            "hint",
            "created_at",
            "expires_at",
            "revoked_at",
            "is_valid",
        )


class NewTokenSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    username = serializers.CharField(required=False, help_text="The caller by default.")
    expires_at = InstantField(required=False, allow_null=True, help_text="In real time.")


class IssuedTokenSerializer(serializers.Serializer):
    token = TokenSerializer()
    secret = serializers.CharField(allow_null=True, help_text="Shown once: null in a replay.")


class Tokens(ListEndpoint):
    serializer_class = TokenSerializer
    filters = {"username": serializers.CharField(source="user__username")}
    secrets = ("secret",)

    def rows(self) -> QuerySet[Token]:
        """The tokens of the users that the caller may see, newest first."""
        return tokens_of(self.actor)

    @extend_schema(request=NewTokenSerializer, responses={201: IssuedTokenSerializer})
    def post(self, request: Request) -> Response:
        """Issues a token. Only its hash is kept. For managers."""
        wanted = self.body(NewTokenSerializer)
        username = wanted.pop("username", self.actor.username)
        user = users_of(self.actor).filter(username=username).first()
        if user is None:
            message = gettext_noop("That user is not one of yours.")
            raise Refused(Fault("unknown_code", message, column="username"))
        token, secret = issue_token(self.actor, user, **wanted)
        issued = IssuedTokenSerializer({"token": token, "secret": secret})
        return Response(issued.data, HTTPStatus.CREATED)


class Revoke(Endpoint):
    serializer_class = TokenSerializer

    def post(self, request: Request, id: int) -> Response:
        """Revokes a token at once. For managers."""
        token = get_object_or_404(tokens_of(self.actor), pk=id)
        revoke_token(self.actor, token)
        token.refresh_from_db()
        return self.answer(token)
