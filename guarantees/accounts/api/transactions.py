"""Transactions, and the steps that their two parties take."""

from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from guarantees.accounts.api import serializers
from guarantees.accounts.models import Transaction
from guarantees.accounts.queries.own import transactions_of
from guarantees.accounts.services import transactions
from guarantees.accounts.services.acknowledgements import Rejected
from guarantees.accounts.services.request_tables import REQUEST_TABLE
from guarantees.accounts.services.validity import CURVE, Terms
from markets.common.api.documents import document_of
from markets.common.api.fields import CodeField, DayField
from markets.common.api.problems import problem
from markets.common.api.views import Endpoint, ListEndpoint, TableEndpoint

NEW, CONFIRMATION = serializers.NewPceTransactionSerializer, serializers.PceConfirmationSerializer


class TransactionEndpoint(Endpoint):
    serializer_class: Any = serializers.PceTransactionSerializer

    def deal(self, id: int) -> Transaction:
        return get_object_or_404(transactions_of(self.actor), pk=id)

    def terms(self) -> Terms:
        given = self.body(NEW)
        if "curve" in given:
            given["curve"] = document_of({"rows": given["curve"]}, CURVE)
        return Terms(**given)

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, Rejected):
            status = HTTPStatus.UNPROCESSABLE_ENTITY
            return problem(status, error.faults, error.total, error.acknowledgement.pk)
        return super().handle_exception(error)


class Transactions(TransactionEndpoint, ListEndpoint):
    filters = {
        "state": ChoiceField(Transaction.State.values),
        "requester": CodeField(),
        "counterparty": CodeField(),
        "matching_code": CodeField(),
        "first_day": DayField(source="last_day__gte", help_text="Those that end on it or later."),
        "last_day": DayField(source="first_day__lte", help_text="Those that have begun by it."),
    }
    renamed = {"from_day": "first_day", "to_day": "last_day"}

    def rows(self) -> QuerySet[Transaction]:
        """Those to which the operator is a party, newest first."""
        return transactions_of(self.actor)

    @extend_schema(request=NEW, responses={201: serializers.PceTransactionSerializer})
    def post(self, request: Request) -> Response:
        """Requests a transaction. A refusal says by how many MW or euros it failed."""
        deal = transactions.request_transaction(self.actor, self.terms())
        return self.answer(self.deal(deal.pk), HTTPStatus.CREATED)


class RequestTables(TableEndpoint):
    takes = REQUEST_TABLE
    table_name = "PceRequests"


class RequestPreviews(TransactionEndpoint):
    serializer_class = serializers.PcePreviewSerializer
    replays = False

    @extend_schema(request=NEW)
    def post(self, request: Request) -> Response:
        """What a request would do to the guarantee capacity. It stores nothing."""
        return self.answer(transactions.preview_request(self.actor, self.terms()))


class OneTransaction(TransactionEndpoint):
    serializer_class = serializers.PceTransactionHoursSerializer

    def get(self, request: Request, id: int) -> Response:
        """A transaction to which the operator is a party, with its hours."""
        return self.answer(self.deal(id))


class Confirm(TransactionEndpoint):
    @extend_schema(request=CONFIRMATION)
    def post(self, request: Request, id: int) -> Response:
        """The counterparty confirms, naming its own accounts."""
        transactions.confirm_transaction(self.actor, self.deal(id), **self.body(CONFIRMATION))
        return self.answer(self.deal(id))


class ConfirmationPreview(TransactionEndpoint):
    serializer_class = serializers.PcePreviewSerializer
    replays = False

    @extend_schema(request=CONFIRMATION)
    def post(self, request: Request, id: int) -> Response:
        """What confirming would do to the guarantee capacity. It stores nothing."""
        deal, given = self.deal(id), self.body(CONFIRMATION)
        return self.answer(transactions.preview_confirmation(self.actor, deal, **given))


class Refuse(TransactionEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """The counterparty refuses."""
        transactions.refuse_transaction(self.actor, self.deal(id))
        return self.answer(self.deal(id))


class Cancel(TransactionEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """The requester cancels a request that has no answer yet."""
        transactions.cancel_transaction(self.actor, self.deal(id))
        return self.answer(self.deal(id))
