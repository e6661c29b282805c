"""Capacity, what uses it, and what follows when it runs short."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from guarantees.cover.api import serializers
from guarantees.cover.models import AdjustmentRequest, Cause, Payment, Recalculation, Share
from guarantees.cover.queries import own
from guarantees.cover.queries.what_if import what_if
from guarantees.cover.rules.weeks import VatSide
from markets.common import clock
from markets.common.api.fields import DayField, DecimalField, EurosField, WeekField
from markets.common.api.views import Endpoint, ListEndpoint

SHARE = {"share": ChoiceField(Share.values)}
SIDES = {
    "sell": VatSide.SALE,
    "buy": VatSide.PURCHASE,
    "sale": VatSide.SALE,
    "purchase": VatSide.PURCHASE,
}


class Capacities(ListEndpoint):
    serializer_class = serializers.CapacitySerializer
    filters = SHARE
    ordering = ("share",)

    def rows(self) -> list[own.Standing]:
        """The operator's capacity for the PCE and for MGP and MI, with the unpaid weeks."""
        return own.standings_of(self.actor, clock.now())


class ExposureLines(ListEndpoint):
    serializer_class = serializers.ExposureLineSerializer
    parameters = SHARE | {"week": DayField(help_text="Any flow day of the week.")}
    ordering = ("position",)

    def rows(self, share: str, week: date) -> list[own.WeekLine]:
        """What makes up one week's balance."""
        return own.lines_of(self.actor, share, week)


class Recalculations(ListEndpoint):
    serializer_class = serializers.RecalculationSerializer
    filters = SHARE | {"cause": ChoiceField(Cause.values)}

    def rows(self) -> QuerySet[Recalculation]:
        """Every recalculation of the capacity, with its cause and its terms, newest first."""
        return own.recalculations_of(self.actor)


class Outlook(Endpoint):
    outlives_archive = True
    serializer_class = serializers.CapacityOutlookSerializer
    parameters = SHARE | {
        "side": ChoiceField(list(SIDES), help_text="`sale` and `purchase` are deprecated."),
        "day": DayField(),
        "energy_mwh": DecimalField(3, 0, 10**7),
        "price": DecimalField(2, 0, 10**5, help_text="Per MWh: the CCT, or the price to pay."),
        "deposit_eur": EurosField(low=0, default=Decimal(0)),
    }
    renamed = {"price_eur": "price"}

    def get(self, request: Request) -> Response:
        """What a further commitment would do to the capacity. Nothing is stored."""
        asked = dict(self.arguments)
        side, price_eur = SIDES[asked.pop("side")], asked.pop("price")
        return self.answer(what_if(self.actor, side=side, price_eur=price_eur, **asked))


class AdjustmentRequests(ListEndpoint):
    serializer_class = serializers.AdjustmentRequestSerializer
    filters = SHARE | {"state": ChoiceField(AdjustmentRequest.State.values)}
    ordering = ("pk",)

    def rows(self) -> list[AdjustmentRequest]:
        """The demands to restore a negative capacity, oldest first."""
        return list(own.adjustment_requests_of(self.actor))


class Payments(ListEndpoint):
    serializer_class = serializers.WeekPaymentSerializer
    filters = SHARE | {"week": WeekField(source="monday", help_text="Any day of the week.")}
    renamed = {"monday": "week"}

    def rows(self) -> QuerySet[Payment]:
        """The payments that staff have recorded, newest first."""
        return own.payments_of(self.actor)
