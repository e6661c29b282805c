from datetime import date
from http import HTTPStatus
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BooleanField, ChoiceField, IntegerField

from markets.auctions.api import serializers
from markets.auctions.api.serializers import SessionField
from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.queries.results import StatementLine, outcomes_of, result_of, statement_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules.validity import OFFERS
from markets.auctions.services.preview import try_offers
from markets.auctions.services.submit import OFFER_TABLE, revoke_offers
from markets.common.api.fields import DAY_OR_TODAY, CodeField, DayField
from markets.common.api.inputs import Fields
from markets.common.api.problems import problem
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import Endpoint, ListEndpoint, TableEndpoint
from markets.common.models import Submission

SESSION: Fields = {**DAY_OR_TODAY, "session": SessionField()}
VERSION = {
    "version": IntegerField(
        required=False, min_value=1, max_value=2**31, help_text="The id of an earlier result."
    )
}


class OfferList(ListEndpoint):
    filters = {
        "portfolio": CodeField(),
        "offer": CodeField(),
        "side": ChoiceField(serializers.SIDES),
        "minutes": IntegerField(),
        "period": IntegerField(),
    }
    ordering = ("portfolio", "side", "minutes", "period", "offer", "source", "operator", "is_block")


class Offers(OfferList, TableEndpoint):
    takes = OFFER_TABLE
    serializer_class = serializers.OfferSerializer
    parameters = SESSION
    write_parameters = {"session": SessionField()}
    filters = {**OfferList.filters, "congruity": ChoiceField(serializers.VERDICTS)}
    table_name = "Offers"

    def rows(self, day: date, session: str) -> list[OfferRow]:
        """The operator's offers for a session, each with the verdict of the congruity checks.

        Until the gate, the verdict is as things stand.
        """
        return offers_of(self.actor, day, session)


class OfferPreviews(TableEndpoint):
    serializer_class = serializers.OfferPreviewSerializer
    write_parameters = {"day": DayField(), "session": SessionField()}
    layout = OFFERS
    table_name = "Offers"
    replays = False

    @extend_schema(description="The session's offers and their congruity, were this table sent.")
    def post(self, request: Request, **url: Any) -> Response:
        return self.answer(try_offers(self.actor, self.document(), **self.arguments))


class OfferRevocations(Endpoint):
    serializer_class = AcknowledgementSerializer

    @extend_schema(
        request=serializers.OfferRevocationSerializer,
        responses={HTTPStatus.CREATED: AcknowledgementSerializer},
    )
    def post(self, request: Request) -> Response:
        """Revokes all the offers of these portfolios, or those that match the other fields."""
        sent = revoke_offers(self.actor, **self.body(serializers.OfferRevocationSerializer))
        if sent.status == Submission.Status.REJECT:
            return problem(HTTPStatus.UNPROCESSABLE_ENTITY, sent.faults, sent.fault_count, sent.pk)
        return self.answer(sent, HTTPStatus.CREATED)


class PredefinedOffers(OfferList):
    serializer_class = serializers.PredefinedOfferSerializer
    parameters = {
        "disabled": BooleanField(default=False, help_text="Those that a suspension has disabled.")
    }

    def rows(self, disabled: bool) -> list[OfferRow]:
        """The offers that stand in on any day for which their portfolio has none in MGP."""
        return predefined_offers_of(self.actor, disabled=disabled)


class OfferResults(OfferList):
    serializer_class = serializers.OfferResultSerializer
    parameters = {**SESSION, **VERSION}
    of_one_day = ("version",)
    filters = {**Offers.filters, "outcome": ChoiceField(serializers.STATUSES, source="status")}

    def rows(self, day: date, session: str, version: int | None = None) -> list[OfferRow]:
        """What became of each of the operator's offers, and why."""
        result = result_of(day, auction_on(day, session).name, version)
        return outcomes_of(self.actor, result) if result else []


class Statements(ListEndpoint):
    serializer_class = serializers.StatementLineSerializer
    parameters = DAY_OR_TODAY
    filters = {"session": CodeField(), "portfolio": CodeField(), "operator": CodeField()}
    ordering = ("session", "operator", "portfolio", "side", "is_cet")

    def rows(self, day: date) -> list[StatementLine]:
        """What the operator's trades in a day's auctions come to, with the PUN compensation."""
        return statement_of(self.actor, day)
