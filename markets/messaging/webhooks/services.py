import json
import secrets
from base64 import b64encode
from collections.abc import Sequence
from datetime import datetime
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import Actor, require, require_manager, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.common.outbox import Event
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.messaging.webhooks.posting import SECRET_PREFIX

MOST_PER_OPERATOR = 10


@transaction.atomic
def add_webhook(actor: Actor, url: str, event_types: Sequence[str] = ()) -> Webhook:
    require_manager(actor)
    _validate(url)
    lock(operator_lock(actor.operator))
    if Webhook.objects.filter(operator=actor.operator, is_active=True).count() >= MOST_PER_OPERATOR:
        message = gettext_noop("An operator has %(limit)s webhooks at most.")
        raise Refused(Fault("too_many", message, {"limit": MOST_PER_OPERATOR}, column="url"))
    webhook = Webhook.objects.create(
        operator_id=actor.operator,
        url=url,
        event_types=list(event_types),
        secret=SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode(),
    )
    journal.record(actor, "add webhook", webhook, host=urlsplit(url).hostname)
    return webhook


@transaction.atomic
def remove_webhook(actor: Actor, webhook: Webhook) -> None:
    """Its log stays."""
    _require_owner(actor, webhook)
    webhook.is_active = False
    webhook.save(update_fields=["is_active"])
    pending = webhook.deliveries.filter(state=Delivery.State.PENDING)
    pending.update(state=Delivery.State.ABANDONED, due_at=None)
    journal.record(actor, "remove webhook", webhook)


@transaction.atomic
def allow_private_address(actor: Actor, webhook: Webhook, reason: str) -> None:
    require_staff(actor)
    Webhook.objects.filter(pk=webhook.pk).update(allows_private=True)
    journal.record(actor, "allow private webhook", webhook, reason=reason)


def send_test(actor: Actor, webhook: Webhook) -> Delivery:
    _require_owner(actor, webhook)
    delivery = _delivery(webhook, Event(actor.operator, "test", {}), clock.now())
    delivery.save()
    return delivery


def queue_deliveries(events: Sequence[Event], at: datetime) -> None:
    """In the transaction of what they report, so that none is sent before it commits."""
    operators = {event.operator for event in events}
    Delivery.objects.bulk_create(
        _delivery(webhook, event, at)
        for webhook in Webhook.objects.filter(operator__in=operators, is_active=True)
        for event in events
        if event.operator == webhook.operator_id and webhook.wants(event.type)
    )


def _delivery(webhook: Webhook, event: Event, at: datetime) -> Delivery:
    body = {"type": event.type, "timestamp": at, "operator": event.operator, "data": event.data}
    text = json.dumps(body, cls=DjangoJSONEncoder)
    return Delivery(webhook=webhook, event_type=event.type, body=text)


def _validate(url: str) -> None:
    try:
        Webhook._meta.get_field("url").run_validators(url)
        parts = urlsplit(url)
        is_valid = url.isascii() and parts.username is None and parts.port != 0
    except (ValidationError, ValueError):
        is_valid = False
    if not is_valid:
        message = gettext_noop("Give an https or http address in ASCII, without a user name.")
        raise Refused(Fault("invalid", message, column="url"))


def _require_owner(actor: Actor, webhook: Webhook) -> None:
    require_manager(actor)
    require(webhook.operator_id == actor.operator, gettext_noop("This is not your webhook."))
