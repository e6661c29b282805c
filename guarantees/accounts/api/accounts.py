"""Accounts, CET offers, statements, estimates and delegations."""

from datetime import date, timedelta
from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from guarantees.accounts.api import serializers
from guarantees.accounts.models import AccountDelegation, AccountOffer
from guarantees.accounts.queries.estimates import Estimate, estimates_on
from guarantees.accounts.queries.forecast import offers_as_cut
from guarantees.accounts.queries.own import AccountOnDay, accounts_of, delegations_of
from guarantees.accounts.queries.statements import Statement, statements_from, statements_of
from guarantees.accounts.services.delegations import end_delegation, grant_delegation
from guarantees.accounts.services.estimates import set_estimate
from guarantees.accounts.services.offers import (
    CET_OFFER_TABLE,
    revoke_cet_offers,
)
from markets.common.api.days import RANGE
from markets.common.api.fields import DAY_OR_TODAY, CodeField, DayField
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import Endpoint, ListEndpoint, TableEndpoint
from markets.common.calendar import days_between
from markets.timetable.rules.timetables import PCE_OPENS


class EnergyAccounts(ListEndpoint):
    serializer_class = serializers.EnergyAccountSerializer
    parameters = DAY_OR_TODAY
    filters = {"account": ChoiceField(serializers.ACCOUNTS)}
    ordering = ("account",)

    def rows(self, day: date) -> list[AccountOnDay]:
        """The operator's four accounts on a flow day, with net positions, margins and results."""
        return accounts_of(self.actor, day)


class CetOffers(ListEndpoint, TableEndpoint):
    takes = CET_OFFER_TABLE
    serializer_class = serializers.CetOfferSerializer
    parameters = DAY_OR_TODAY
    filters = {"portfolio": CodeField()}
    ordering = ("pk",)
    table_name = "CetOffers"

    def rows(self, day: date) -> list[AccountOffer]:
        """The operator's CET offers for a flow day, with their cuts and what MGP accepted."""
        return offers_as_cut(self.actor, day)


class CetRevocations(Endpoint):
    serializer_class = AcknowledgementSerializer

    @extend_schema(
        request=serializers.CetRevocationSerializer, responses={201: AcknowledgementSerializer}
    )
    def post(self, request: Request) -> Response:
        """Revokes a day's CET offers, until their gate."""
        revoked = revoke_cet_offers(self.actor, **self.body(serializers.CetRevocationSerializer))
        return self.answer(revoked, HTTPStatus.CREATED)


class Statements(ListEndpoint):
    serializer_class = serializers.PceStatementSerializer
    parameters = {"week": DayField(required=False, help_text="Any day of one week.")}
    ordering = ("monday",)

    def rows(self, week: date | None = None) -> list[Statement]:
        """The operator's weekly statements. Each day's figures are with its energy accounts."""
        if week:
            return statements_of(self.actor, week)
        since = date.fromisoformat(str(self.after[0])) + timedelta(7) if self.after else date.min
        return statements_from(self.actor, since, self.limit + 1)


class Estimates(ListEndpoint):
    outlives_archive = True
    serializer_class = serializers.CctEstimateSerializer
    parameters = DAY_OR_TODAY
    ordering = ("day",)

    def rows(self, day: date) -> list[Estimate]:
        """The estimated CCT where MGP has no results yet. `day` gives the next 60 days too."""
        is_range = bool(self.query.keys() & RANGE.keys())
        days = days_between(day, day if is_range else day - timedelta(days=PCE_OPENS.day))
        return list(estimates_on(list(days)).values())

    @extend_schema(
        request=serializers.NewCctEstimateSerializer,
        responses={201: serializers.CctEstimateSerializer},
    )
    def post(self, request: Request) -> Response:
        """Staff set the estimate for a span of days. The answer is that of the first."""
        first, *_ = set_estimate(self.actor, **self.body(serializers.NewCctEstimateSerializer))
        return self.answer(estimates_on([first])[first], HTTPStatus.CREATED)


class Delegations(ListEndpoint):
    serializer_class = serializers.PceDelegationSerializer
    filters = {"brp": CodeField(), "delegate": CodeField(), "portfolio": CodeField()}

    def rows(self) -> QuerySet[AccountDelegation]:
        """The delegations on the PCE to which the operator is a party, newest first."""
        return delegations_of(self.actor)

    @extend_schema(
        request=serializers.NewPceDelegationSerializer,
        responses={201: serializers.PceDelegationSerializer},
    )
    def post(self, request: Request) -> Response:
        """A BRP delegates a whole account, or a share of a portfolio."""
        granted = grant_delegation(self.actor, **self.body(serializers.NewPceDelegationSerializer))
        return self.answer(granted, HTTPStatus.CREATED)


class EndDelegation(Endpoint):
    serializer_class = serializers.PceDelegationSerializer

    def post(self, request: Request, id: int) -> Response:
        """Either party ends it, from the day after the last whose transactions rest on it."""
        delegation = get_object_or_404(delegations_of(self.actor), pk=id)
        return self.answer(end_delegation(self.actor, delegation))
