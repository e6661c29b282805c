from datetime import date
from http import HTTPStatus

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField, IntegerField

from markets.common.api.fields import DAY_OR_TODAY, CapitalsField, CodeField
from markets.common.api.inputs import Fields
from markets.common.api.views import Endpoint, ListEndpoint
from markets.continuous.api import serializers
from markets.continuous.models import Fill
from markets.continuous.queries.books import DEPTH, ZoneBook, books_from, feed_of
from markets.continuous.queries.own import booked_cover, fills_of
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.orders import LENGTHS
from markets.continuous.services.booking import book_cover
from markets.continuous.services.trading import keep_time

FROM_A_ZONE: Fields = {
    **DAY_OR_TODAY,
    "zone": CapitalsField(help_text="The zone from which the books are seen."),
    "depth": IntegerField(min_value=1, max_value=100, default=DEPTH, help_text="Prices per side."),
}


class Books(ListEndpoint):
    serializer_class = serializers.XbidBookSerializer
    parameters = FROM_A_ZONE
    filters = {
        "minutes": ChoiceField(LENGTHS, source="product.minutes"),
        "period": IntegerField(source="product.period"),
        "phase": ChoiceField([phase.value for phase in Phase]),
    }
    ordering = ("product.minutes", "product.period")

    def rows(self, day: date, zone: str, depth: int) -> list[ZoneBook]:
        """Each product's book as it can be reached from a zone, without names."""
        hours = keep_time(day)
        products = [product for minutes in hours.lengths for product in hours.products(minutes)]
        return books_from(zone, day, hours, products, depth)


class Feed(Endpoint):
    serializer_class = serializers.XbidFeedSerializer
    parameters = {
        **FROM_A_ZONE,
        "after": IntegerField(min_value=0, default=0, help_text="The last `sequence` received."),
    }

    def get(self, request: Request) -> Response:
        """The books, own orders and own trades that have changed since a sequence number.

        A flow day's events have consecutive numbers, so a client resumes without gaps.
        """
        hours = keep_time(self.arguments["day"])
        return self.answer(feed_of(self.actor, hours=hours, **self.arguments))


class Trades(ListEndpoint):
    serializer_class = serializers.XbidTradeSerializer
    parameters = DAY_OR_TODAY
    filters = {"portfolio": CodeField(source="order__portfolio")}
    ordering = ("pk",)

    def rows(self, day: date) -> QuerySet[Fill]:
        """The operator's MI-XBID trades for a flow day, oldest first."""
        return fills_of(self.actor, day)


class Bookings(Endpoint):
    serializer_class = serializers.XbidCoverSerializer
    parameters = DAY_OR_TODAY

    def get(self, request: Request) -> Response:
        """The cover that the operator has booked for a flow day, and what is in use."""
        keep_time(self.arguments["day"])
        return self.answer(booked_cover(self.actor, self.arguments["day"]))

    @extend_schema(request=serializers.NewXbidBookingSerializer, responses={201: serializer_class})
    def post(self, request: Request) -> Response:
        """Books cover, at most once per quarter-hour of the clock, whatever the flow day."""
        booking = book_cover(self.actor, **self.body(serializers.NewXbidBookingSerializer))
        return self.answer(booked_cover(self.actor, booking.day), HTTPStatus.CREATED)
