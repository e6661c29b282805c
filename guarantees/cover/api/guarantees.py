"""Sureties and deposits, and the terms on which they are shared."""

from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from guarantees.cover.api.serializers import (
    GuaranteeSerializer,
    GuaranteeTermsSerializer,
    GuaranteeWithdrawalSerializer,
    NewGuaranteeSerializer,
    SuretyAmendmentSerializer,
)
from guarantees.cover.models import Guarantee
from guarantees.cover.queries.own import guarantees_of, own_code, own_terms
from guarantees.cover.services.confirmation import take_back_declaration
from guarantees.cover.services.guarantees import amend_surety, declare_guarantee, withdraw_guarantee
from guarantees.cover.services.terms import change_terms
from markets.common.api.views import Endpoint, ListEndpoint


class Guarantees(ListEndpoint):
    serializer_class = GuaranteeSerializer
    filters = {
        "kind": ChoiceField(Guarantee.Kind.values),
        "status": ChoiceField(Guarantee.Status.values),
    }

    def rows(self) -> QuerySet[Guarantee]:
        """The operator's sureties and deposits, newest first."""
        return guarantees_of(self.actor)

    @extend_schema(request=NewGuaranteeSerializer, responses={201: GuaranteeSerializer})
    def post(self, request: Request) -> Response:
        """A manager declares a guarantee. It counts once staff confirm that it has arrived."""
        values = self.body(NewGuaranteeSerializer)
        declared = declare_guarantee(self.actor, own_code(self.actor), **values)
        return self.answer(declared, HTTPStatus.CREATED)


class GuaranteeEndpoint(Endpoint):
    serializer_class = GuaranteeSerializer

    def guarantee(self, id: int) -> Guarantee:
        return get_object_or_404(guarantees_of(self.actor), pk=id)


class Amend(GuaranteeEndpoint):
    @extend_schema(request=SuretyAmendmentSerializer, responses={201: GuaranteeSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Declares a surety's new amount and expiry, which replace the old once confirmed."""
        surety, values = self.guarantee(id), self.body(SuretyAmendmentSerializer)
        return self.answer(amend_surety(self.actor, surety, **values), HTTPStatus.CREATED)


class Withdraw(GuaranteeEndpoint):
    @extend_schema(request=GuaranteeWithdrawalSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Withdraws all or part, unless a capacity would be negative. Answers what is left."""
        guarantee, values = self.guarantee(id), self.body(GuaranteeWithdrawalSerializer)
        return self.answer(withdraw_guarantee(self.actor, guarantee, **values))


class TakeBack(GuaranteeEndpoint):
    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """A manager takes back a declaration or an amendment that staff haven't reviewed."""
        return self.answer(take_back_declaration(self.actor, self.guarantee(id)))


class GuaranteeTerms(Endpoint):
    serializer_class = GuaranteeTermsSerializer

    def get(self, request: Request) -> Response:
        """The operator's shares, warning levels, VAT rates and registered IBAN."""
        return self.answer(own_terms(self.actor))

    @extend_schema(request=GuaranteeTermsSerializer)
    def patch(self, request: Request) -> Response:
        """A manager changes shares or warning levels, unless a capacity would be negative."""
        values = self.body(GuaranteeTermsSerializer)
        return self.answer(change_terms(self.actor, own_code(self.actor), **values))
