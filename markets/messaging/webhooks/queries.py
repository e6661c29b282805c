from django.db.models import QuerySet

from markets.common.actors import Actor, require_manager
from markets.messaging.webhooks.models import Delivery, Webhook


def webhooks_of(actor: Actor) -> QuerySet[Webhook]:
    """For managers alone, since a URL often holds a secret."""
    require_manager(actor)
    return Webhook.objects.filter(operator=actor.operator, is_active=True)


def deliveries_of(actor: Actor) -> QuerySet[Delivery]:
    require_manager(actor)
    return Delivery.objects.filter(webhook__operator=actor.operator).select_related("webhook")
