"""All instants here are real time."""

from urllib.parse import urlsplit
from uuid import uuid4

from django.core.validators import URLValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from markets.registry.models import Operator


class Webhook(models.Model):
    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("operator")
    )
    url = models.CharField("URL", max_length=500, validators=[URLValidator(["https", "http"])])
    # It gets the events whose type starts with one of these; without any, all.
    event_types = models.JSONField(_("event types"), default=list, blank=True)
    secret = models.CharField(max_length=64, editable=False)
    allows_private = models.BooleanField(_("may be a private address"), default=False)
    is_active = models.BooleanField(_("active"), default=True)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)

    class Meta:
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.operator_id} · {urlsplit(self.url).hostname}"

    def wants(self, event_type: str) -> bool:
        return not self.event_types or event_type.startswith(tuple(self.event_types))


class Delivery(models.Model):
    class State(models.TextChoices):
        PENDING = "pending", _("Pending")
        DELIVERED = "delivered", _("Delivered")
        ABANDONED = "abandoned", _("Given up")

    webhook = models.ForeignKey(
        Webhook, models.PROTECT, related_name="deliveries", verbose_name=_("webhook")
    )
    # The same on every attempt, so that a receiver can drop repeats.
    message_id = models.UUIDField(_("message id"), default=uuid4, editable=False)
    event_type = models.CharField(_("event type"), max_length=64)
    body = models.TextField(_("body"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    due_at = models.DateTimeField(_("next attempt"), null=True, default=timezone.now)
    # Each has `at` and `outcome`.
    attempts = models.JSONField(_("attempts"), default=list)

    class Meta:
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")
        ordering = ["-id"]
        indexes = [
            models.Index(
                name="delivery_due", fields=["due_at"], condition=models.Q(due_at__isnull=False)
            )
        ]

    def __str__(self) -> str:
        return f"{self.webhook} · {self.event_type}"

    @property
    def last_outcome(self) -> str:
        return self.attempts[-1]["outcome"] if self.attempts else ""
