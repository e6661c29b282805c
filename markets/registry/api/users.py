"""The caller, and an operator's users."""

from http import HTTPStatus

from django.conf import settings
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.actors import Role
from markets.common.api.fields import CodeField
from markets.common.api.serializers import Renaming
from markets.common.api.views import Endpoint, ListEndpoint
from markets.registry.models import Operator, User
from markets.registry.queries.own import users_of
from markets.registry.services.users import add_user, change_user


class UserSerializer(serializers.ModelSerializer):
    email = serializers.CharField(help_text="Empty if the user has none.")
    via = serializers.CharField(source="opened_by", help_text="Who else can sign in as this user.")

    class Meta:
        model = User
        fields = ("id", "username", "email", "operator", "role", "language", "is_active", "via")
        read_only_fields = fields


class OwnOperatorSerializer(Renaming, serializers.ModelSerializer):
    renamed = {"code": "operator"}

    class Meta:
        model = Operator
        fields = read_only_fields = (
            "code",
            "name",
            "is_brp",
            "is_bsp",
            "is_terna",
            "is_public_administration",
            "is_suspended",
        )


class MeSerializer(serializers.ModelSerializer):
    operator = OwnOperatorSerializer(allow_null=True)

    class Meta:
        model = User
        fields = read_only_fields = ("id", "username", "operator", "role", "language", "is_staff")


class NewUserSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100, help_text="The username is `name@OPERATOR`.")
    email = serializers.EmailField(max_length=254)
    role = serializers.ChoiceField(Role.values)
    password = serializers.CharField(max_length=1024, trim_whitespace=False, write_only=True)
    language = serializers.ChoiceField([code for code, _ in settings.LANGUAGES], required=False)


class UserChangeSerializer(serializers.Serializer):
    email = serializers.EmailField(max_length=254, required=False)
    role = serializers.ChoiceField(Role.values, required=False)
    is_active = serializers.BooleanField(required=False)


class Me(Endpoint):
    serializer_class = MeSerializer

    def get(self, request: Request) -> Response:
        """The user whose token this is, and their operator."""
        return self.answer(request.user)


class Users(ListEndpoint):
    serializer_class = UserSerializer
    filters = {
        "operator": CodeField(),
        "role": serializers.ChoiceField(Role.values),
        "is_active": serializers.BooleanField(),
    }
    ordering = ("username",)

    def rows(self) -> QuerySet[User]:
        """A manager sees all of the operator's users; anyone else, only their own."""
        return users_of(self.actor)

    @extend_schema(request=NewUserSerializer, responses={201: UserSerializer})
    def post(self, request: Request) -> Response:
        """Adds a user to the operator. For managers."""
        user = add_user(self.actor, **self.body(NewUserSerializer))
        return self.answer(user, HTTPStatus.CREATED)


class OneUser(Endpoint):
    serializer_class = UserSerializer

    def get(self, request: Request, id: int) -> Response:
        """One of the users that the caller may see."""
        return self.answer(get_object_or_404(users_of(self.actor), pk=id))

    @extend_schema(request=UserChangeSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Changes a user. Deactivation ends their tokens and sessions for good. For managers."""
        user = get_object_or_404(users_of(self.actor), pk=id)
        return self.answer(change_user(self.actor, user, **self.body(UserChangeSerializer)))
