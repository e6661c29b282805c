from dataclasses import replace
from datetime import date
from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField, IntegerField

from markets.common.api.fields import DAY_OR_TODAY, CodeField
from markets.common.api.inputs import as_object, plain, unknown_names
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.faults import Refused
from markets.continuous import wording
from markets.continuous.api import serializers
from markets.continuous.models import LIVE, Order
from markets.continuous.queries.own import orders_of
from markets.continuous.services import orders
from markets.continuous.services.trading import keep_time
from markets.continuous.services.validity import Ticket


class Orders(ListEndpoint):
    serializer_class = serializers.XbidOrderSerializer
    parameters = DAY_OR_TODAY
    filters = {
        "portfolio": CodeField(),
        "side": ChoiceField(list(wording.SIDES)),
        "state": ChoiceField(list(wording.STATES)),
        "minutes": IntegerField(min_value=1, max_value=60),
        "period": IntegerField(min_value=1, max_value=100),
    }

    def rows(self, day: date) -> QuerySet[Order]:
        """The operator's MI-XBID orders for a flow day, newest first."""
        orders = orders_of(self.actor).filter(day=day)
        # Only a live order changes with time, and a range shouldn't load the books of every day.
        if orders.filter(LIVE).exists():
            keep_time(day)
        return orders

    @extend_schema(request=serializers.NewXbidOrderSerializer, responses={201: serializer_class})
    def post(self, request: Request) -> Response:
        """Enters an order. The answer shows it after what it has traded at once."""
        asked = self.body(serializers.NewXbidOrderSerializer)
        return self.answer_to(orders.enter_order(self.actor, asked.pop("day"), Ticket(**asked)))

    def answer_to(self, order: Order) -> Response:
        return self.answer(order, HTTPStatus.CREATED)


class Baskets(Endpoint):
    serializer_class = serializers.XbidBasketSerializer

    @extend_schema(request=serializers.NewXbidBasketSerializer, responses={201: serializer_class})
    def post(self, request: Request) -> Response:
        """Enters orders at once: `independent`, `all-valid` or none, or `linked` FOK orders."""
        asked = self.body(serializers.NewXbidBasketSerializer)
        known = list(plain(serializers.XbidTicketSerializer).fields)
        rows = enumerate(as_object(request.data)["orders"], start=1)
        if faults := [replace(f, row=row) for row, o in rows for f in unknown_names(o, known)]:
            raise Refused(faults)
        tickets = [Ticket(**each) for each in asked["orders"]]
        entered = orders.enter_basket(self.actor, asked["day"], tickets, asked["kind"])
        return self.answer_to(entered)

    def answer_to(self, entered: orders.Entered) -> Response:
        return self.answer(entered, HTTPStatus.CREATED)


class Revocations(Endpoint):
    serializer_class = serializers.XbidRevokedSerializer

    @extend_schema(request=serializers.XbidDaySerializer)
    def post(self, request: Request) -> Response:
        """Revokes all of the operator's open and hibernated orders for a flow day."""
        asked = self.body(serializers.XbidDaySerializer)
        return self.answer_to(orders.revoke_all(self.actor, **asked))

    def answer_to(self, revoked: list[Order]) -> Response:
        return self.answer({"orders": revoked})


class OrderEndpoint(Endpoint):
    serializer_class = serializers.XbidOrderSerializer

    def order(self, id: int) -> Order:
        return get_object_or_404(orders_of(self.actor), pk=id)

    def answer_to(self, order: Order) -> Response:
        return self.answer(order)


class OneOrder(OrderEndpoint):
    def get(self, request: Request, id: int) -> Response:
        """One of the operator's orders."""
        keep_time(self.order(id).day)
        return self.answer(self.order(id))

    @extend_schema(request=serializers.XbidChangeSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """A new price or more MW loses the order's place in the queue; fewer MW keeps it."""
        order = self.order(id)
        asked = self.body(serializers.XbidChangeSerializer)
        return self.answer(orders.change_order(self.actor, order, **asked))


class Revoke(OrderEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """Ends the order. What it has traded stands."""
        return self.answer(orders.revoke_order(self.actor, self.order(id)))


class Hibernate(OrderEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """Takes the order out of the book until it is woken. It then uses no margin or cover."""
        return self.answer(orders.hibernate_order(self.actor, self.order(id)))


class Wake(OrderEndpoint):
    def post(self, request: Request, id: int) -> Response:
        """Checks the order as at entry, and puts it at the back of its price's queue."""
        return self.answer(orders.wake_order(self.actor, self.order(id)))
