from datetime import date, datetime
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.models import PORTFOLIO_CODE_LENGTH
from markets.registry.models.operators import Operator


class DelegationQuerySet(models.QuerySet["Delegation"]):
    def in_force_on(self, day: date, as_of: datetime | None = None) -> Self:
        accepted = models.Q(accepted_at__lt=as_of) if as_of else ~models.Q(accepted_at=None)
        not_ended = models.Q(ended_from=None) | models.Q(ended_from__gt=day)
        if as_of:
            not_ended |= models.Q(ended_at__gte=as_of)
        return self.filter(accepted, not_ended, first_day__lte=day, last_day__gte=day)

    def claiming(self, first_day: date, last_day: date) -> Self:
        """Those, accepted or still to be answered, that cover any of these days."""
        ends_later = models.Q(ended_from__gt=first_day) & models.Q(
            ended_from__gt=models.F("first_day")
        )
        return self.filter(
            models.Q(ended_from=None) | ends_later, first_day__lte=last_day, last_day__gte=first_day
        )


class Delegation(models.Model):
    """A BRP's portfolio in another operator's hands. Each step keeps its instant."""

    class State(models.TextChoices):
        REQUESTED = "requested", _("Awaiting acceptance")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        CANCELLED = "cancelled", _("Cancelled")
        ENDED = "ended", _("Ended")

    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH, db_index=True)
    brp = models.ForeignKey(Operator, models.PROTECT, related_name="+", verbose_name="BRP")
    delegate = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("delegate")
    )
    first_day = models.DateField(_("from flow day"))
    last_day = models.DateField(_("to flow day"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.REQUESTED)
    requested_at = models.DateTimeField(_("requested at"))
    accepted_at = models.DateTimeField(_("accepted at"), null=True)
    ended_at = models.DateTimeField(_("ended at"), null=True)
    # The first flow day on which it no longer holds.
    ended_from = models.DateField(_("ended from"), null=True)

    objects = DelegationQuerySet.as_manager()

    class Meta:
        verbose_name = _("delegation")
        verbose_name_plural = _("delegations")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="delegation_ends_after_it_starts",
                condition=models.Q(last_day__gte=models.F("first_day")),
            ),
            models.CheckConstraint(
                name="delegate_is_another_operator", condition=~models.Q(brp=models.F("delegate"))
            ),
        ]

    def __str__(self) -> str:
        return f"{self.brp_id} · {self.portfolio} → {self.delegate_id}"
