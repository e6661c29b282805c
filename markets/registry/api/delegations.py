"""Delegations, and the steps that their two parties take."""

from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import CodeField, DayField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.registry.models import Delegation
from markets.registry.queries.own import delegations_of
from markets.registry.services import delegations


class DelegationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Delegation
        fields = read_only_fields = (
            "id",
            "portfolio",
            "brp",
            "delegate",
            "first_day",
            "last_day",
            "state",
            "requested_at",
            "accepted_at",
            "ended_at",
            "ended_from",
        )


class NewDelegationSerializer(serializers.Serializer):
    portfolio = CodeField()
    delegate = CodeField()
    first_day = DayField(help_text="Tomorrow at the earliest.")
    last_day = DayField()


class Delegations(ListEndpoint):
    serializer_class = DelegationSerializer
    filters = {
        "portfolio": CodeField(),
        "brp": CodeField(),
        "delegate": CodeField(),
        "state": serializers.ChoiceField(Delegation.State.values),
    }

    def rows(self) -> QuerySet[Delegation]:
        """Those to which the operator is a party, newest first."""
        return delegations_of(self.actor)

    @extend_schema(request=NewDelegationSerializer, responses={201: DelegationSerializer})
    def post(self, request: Request) -> Response:
        """A BRP asks another operator to take one of its portfolios."""
        asked = delegations.request_delegation(self.actor, **self.body(NewDelegationSerializer))
        return self.answer(asked, HTTPStatus.CREATED)


class DelegationEndpoint(Endpoint):
    serializer_class = DelegationSerializer

    def delegation(self, id: int) -> Delegation:
        return get_object_or_404(delegations_of(self.actor), pk=id)


class OneDelegation(DelegationEndpoint):
    def get(self, request: Request, id: int) -> Response:
        """A delegation to which the operator is a party."""
        return self.answer(self.delegation(id))


class Accept(DelegationEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """The delegate accepts. If the first day has begun, it holds from tomorrow."""
        return self.answer(delegations.accept_delegation(self.actor, self.delegation(id)))


class Decline(DelegationEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """The delegate declines."""
        return self.answer(delegations.decline_delegation(self.actor, self.delegation(id)))


class End(DelegationEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """Either party ends it, from the next flow day without trades. A request is cancelled."""
        return self.answer(delegations.end_delegation(self.actor, self.delegation(id)))
