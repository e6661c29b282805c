from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import CodeField, InstantField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.messaging.webhooks import services
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.messaging.webhooks.queries import deliveries_of, webhooks_of


class WebhookSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    url = serializers.CharField(max_length=500)
    event_types = serializers.ListField(
        child=CodeField(), max_length=20, required=False, help_text="How they start; none for all."
    )
    allows_private = serializers.BooleanField(read_only=True)
    is_active = serializers.BooleanField(read_only=True)


class NewWebhookSerializer(WebhookSerializer):
    secret = serializers.CharField(allow_null=True, help_text="Shown once, and null in a replay.")


class AttemptSerializer(serializers.Serializer):
    at = serializers.CharField()
    outcome = serializers.CharField()


class DeliverySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    webhook = serializers.IntegerField(source="webhook_id")
    event_type = serializers.CharField()
    body = serializers.CharField()
    state = serializers.ChoiceField(Delivery.State.values)
    created_at = InstantField()
    due_at = InstantField(allow_null=True)
    attempts = AttemptSerializer(many=True)


class Webhooks(ListEndpoint):
    serializer_class = WebhookSerializer
    secrets = ("secret",)

    def rows(self) -> QuerySet[Webhook]:
        """The operator's webhooks. For managers."""
        return webhooks_of(self.actor)

    @extend_schema(request=WebhookSerializer, responses={201: NewWebhookSerializer})
    def post(self, request: Request) -> Response:
        """Adds a webhook, and gives the secret with which its calls are signed."""
        webhook = services.add_webhook(self.actor, **self.body(WebhookSerializer))
        return Response(NewWebhookSerializer(webhook).data, HTTPStatus.CREATED)


class SendTest(Endpoint):
    serializer_class = DeliverySerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """Queues an event of the type `test`."""
        webhook = get_object_or_404(webhooks_of(self.actor), pk=id)
        return self.answer(services.send_test(self.actor, webhook))


class Remove(Endpoint):
    serializer_class = WebhookSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """Stops its deliveries, for good."""
        webhook = get_object_or_404(webhooks_of(self.actor), pk=id)
        services.remove_webhook(self.actor, webhook)
        return self.answer(webhook)


class Deliveries(ListEndpoint):
    serializer_class = DeliverySerializer
    filters = {"state": serializers.ChoiceField(Delivery.State.values), "event_type": CodeField()}

    def rows(self) -> QuerySet[Delivery]:
        """The log of the operator's webhooks, newest first. For managers."""
        return deliveries_of(self.actor)


urlpatterns = [
    path("webhooks/", Webhooks.as_view(), name="webhooks"),
    path("webhooks/<int:id>/test/", SendTest.as_view(), name="test_webhook"),
    path("webhooks/<int:id>/remove/", Remove.as_view(), name="remove_webhook"),
    path("webhook-deliveries/", Deliveries.as_view(), name="webhook_deliveries"),
]
