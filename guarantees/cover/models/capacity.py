from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models.exposure import Share
from guarantees.cover.models.fields import ExactField
from guarantees.cover.rules.capacity import Capacity, Pledge
from guarantees.cover.rules.weeks import Vat, Week
from markets.common.portal.formats import euros, instant_label
from markets.registry.models import Operator


class Cause(models.TextChoices):
    REQUEST = "request", _("Request")
    CONFIRMATION = "confirmation", _("Confirmation")
    CANCELLATION = "cancellation", _("Cancelled request")
    CET_OFFERS = "cet-offers", _("CET offers")
    ESTIMATE = "estimate", _("New CCT estimate")
    RESULTS = "results", _("Market results")
    ADJUSTMENT = "adjustment", _("Adjustment")
    HOLD = "hold", _("Cover held or freed")
    VAT = "vat", _("New VAT code")
    GUARANTEE = "guarantee", _("New guarantee amount")
    EXPIRY = "expiry", _("Expired surety")
    SHARES = "shares", _("New shares")
    PAYMENT = "payment", _("Payment")


class Recalculation(models.Model):
    """A share's capacity after an event, with all its terms. Insert-only: the last one stands."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    share = models.CharField(_("share"), max_length=8, choices=Share)
    at = models.DateTimeField(_("at"))
    cause = models.CharField(_("cause"), max_length=16, choices=Cause)
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    capacity_eur = ExactField(_("capacity (€)"))
    terms = models.JSONField(_("terms"))

    class Meta:
        verbose_name = _("recalculation")
        verbose_name_plural = _("recalculations")
        ordering = ["-id"]
        indexes = [models.Index(fields=["operator", "share", "-id"])]

    def __str__(self) -> str:
        capacity = f"{euros(self.capacity_eur)} € · {instant_label(self.at)}"
        return f"{self.operator_id} · {self.get_share_display()} · {capacity}"

    @staticmethod
    def pack(capacity: Capacity, vat: Vat) -> dict[str, Any]:
        return {
            "pledges": [[f"{eur:f}", day and day.isoformat()] for eur, day in capacity.pledges],
            "share": f"{capacity.share:f}",
            "weeks": {day.isoformat(): f"{eur:f}" for day, eur in capacity.weeks.items()},
            "vat": [f"{rate:f}" for rate in vat],
        }

    @cached_property
    def capacity(self) -> Capacity:
        day = date.fromisoformat
        return Capacity(
            [Pledge(Decimal(eur), last and day(last)) for eur, last in self.terms["pledges"]],
            Decimal(self.terms["share"]),
            {day(monday): Decimal(eur) for monday, eur in sorted(self.terms["weeks"].items())},
        )

    @property
    def weeks(self) -> list[Week]:
        return [Week(self.share, *week) for week in self.capacity.weeks.items()]

    @property
    def vat(self) -> Vat:
        return Vat(*map(Decimal, self.terms["vat"]))


class AdjustmentRequest(models.Model):
    """A demand to restore a negative capacity. It stays open through a suspension."""

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        MISSED = "missed", _("Deadline missed")
        CLOSED = "closed", _("Closed")

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("operator")
    )
    share = models.CharField(_("share"), max_length=8, choices=Share)
    shortfall_eur = ExactField(_("shortfall (€)"))
    # Empty while the share is 0, when no payment would help.
    amount_eur = ExactField(_("least amount to pay in (€)"), null=True)
    opened_at = models.DateTimeField(_("opened at"))
    due_at = models.DateTimeField(_("due at"))
    # When the deadline was enforced, which waits for the review of what was declared in time.
    judged_at = models.DateTimeField(_("judged at"), null=True)
    suspended_at = models.DateTimeField(_("suspended at"), null=True)
    closed_at = models.DateTimeField(_("closed at"), null=True)

    class Meta:
        verbose_name = _("adjustment request")
        verbose_name_plural = _("adjustment requests")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_adjustment_request",
                fields=["operator", "share"],
                condition=models.Q(closed_at=None),
            )
        ]

    def __str__(self) -> str:
        asked = f"{euros(self.amount_eur) or '—'} € · {instant_label(self.due_at)}"
        return f"{self.operator_id} · {self.get_share_display()} · {asked}"

    @property
    def state(self) -> str:
        if self.closed_at:
            return self.State.CLOSED
        return self.State.MISSED if self.suspended_at else self.State.OPEN
