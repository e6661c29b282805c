"""What the auctions publish. Every series has a value per quarter-hour of the day."""

from datetime import date
from types import SimpleNamespace
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from markets.auctions.api import result_serializers as serializers
from markets.auctions.api.offers import SESSION, VERSION
from markets.auctions.api.serializers import period_field
from markets.auctions.models import AuctionResult
from markets.auctions.queries.capacity import LinkCapacity, link_capacities
from markets.auctions.queries.results import curves_of, result_of, versions_of
from markets.auctions.queries.sessions import auctions_on, states_on
from markets.auctions.rules.changes import LimitChange, OfferChange
from markets.auctions.services.what_if import what_if
from markets.common import clock
from markets.common.api.fields import DAY_OR_TODAY, CodeField
from markets.common.api.views import Endpoint, ListEndpoint


class Auctions(ListEndpoint):
    serializer_class = serializers.AuctionSerializer
    parameters = DAY_OR_TODAY
    ordering = ("gate.at", "gate.name")

    def rows(self, day: date) -> list[SimpleNamespace]:
        """A flow day's auctions: their gates, their state, and what may be offered in each."""
        states = states_on(day, clock.now())
        return [
            SimpleNamespace(gate=auction.gate, products=auction.products, state=states[name])
            for name, auction in auctions_on(day).items()
        ]


class LinkCapacities(ListEndpoint):
    serializer_class = serializers.LinkCapacitySerializer
    parameters = DAY_OR_TODAY
    filters = {name: CodeField() for name in ("session", "from_zone", "to_zone")}
    ordering = ("session", "from_zone", "to_zone")

    def rows(self, day: date) -> list[LinkCapacity]:
        """What is left of each direction of each link for each auction of a flow day.

        Until an auction's gate it follows new limits and trades. Then it stays as it stood.
        """
        return [link for auction in auctions_on(day).values() for link in link_capacities(auction)]


class AuctionResults(ListEndpoint):
    serializer_class = serializers.AuctionResultSerializer
    parameters = DAY_OR_TODAY
    filters = {"session": CodeField(source="session__name")}

    def rows(self, day: date) -> QuerySet[AuctionResult]:
        """Prices, volumes, flows and the PUN Index, newest first.

        A result that was corrected or annulled stays in the list, with its `superseded_at`.
        """
        return versions_of(day)


class AuctionCurves(Endpoint):
    serializer_class = serializers.CurvesSerializer
    parameters = {
        **SESSION,
        **VERSION,
        "quarter": period_field(help_text="The quarter-hour of the day, from 1."),
        "zone": CodeField(default="", help_text="All zones together by default."),
    }

    def get(self, request: Request) -> Response:
        """The anonymous supply and demand curves of a cleared session."""
        given = self.arguments
        if (result := result_of(given["day"], given["session"], given.get("version"))) is None:
            raise Http404
        return self.answer(curves_of(result, given["quarter"], given["zone"].upper()))


class AuctionWhatIfs(Endpoint):
    serializer_class = serializers.ComparisonSerializer
    heavy, replays = True, False

    @extend_schema(request=serializers.WhatIfSerializer)
    def post(self, request: Request) -> Response:
        """Clears a closed session again with one offer or limit changed, and stores nothing.

        For staff, and for everyone in a sandbox. An operator changes and sees only its own offers.
        """
        given: dict[str, Any] = self.body(serializers.WhatIfSerializer)
        change = (
            OfferChange(**given["offer"]) if "offer" in given else LimitChange(**given["limit"])
        )
        comparison = what_if(self.actor, given["day"], given["session"], change)
        return Response(self.serializer_class(comparison, context=given).data)
