from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.faults import Fault
from markets.common.portal.formats import day_label


class Cast(models.Model):
    """Who acts by itself in this sandbox. A site where nobody ever did has no row."""

    # The demo's first flow day. Other sandboxes have none, and no invented operators.
    first_day = models.DateField(null=True)
    operators_trade = models.BooleanField(default=False)
    counterparty_quotes = models.BooleanField(default=False)
    # Every scene up to this instant has had its turn.
    played_to = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(name="one_cast", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return f"Cast, played to {self.played_to}"


class Act(models.TextChoices):
    LIMITS = "limits", _("Link limits")
    OFFERS = "offers", _("Auction offers")
    CONTRACT = "contract", _("PCE contract")
    CET_OFFERS = "cet-offers", _("CET offers")
    MARGINS = "margins", _("Margins")
    TECHNICAL_DATA = "technical-data", _("Technical data")
    NOMINATIONS = "nominations", _("Nominations")
    QUOTES = "quotes", _("Quotes on MI-XBID")
    BALANCING_OFFERS = "balancing-offers", _("Balancing offers")
    NEEDS = "needs", _("Terna's needs")
    COMMANDS = "commands", _("Balancing commands")
    READINGS = "readings", _("Meter readings and imbalance prices")
    PAYMENTS = "payments", _("Payments and guarantees")
    REGISTRY = "registry", _("Registry")


class RefusedScene(models.Model):
    """Something that invented operators tried, and that didn't pass whole. Insert-only."""

    at = models.DateTimeField(_("market time"))
    act = models.CharField(_("scene"), max_length=20, choices=Act)
    flow_day = models.DateField(_("flow day"))
    fault_data = models.JSONField()

    class Meta:
        verbose_name = _("refused scene")
        verbose_name_plural = _("refused scenes")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_act_display()} · {day_label(self.flow_day)}"

    @property
    def faults(self) -> list[Fault]:
        return [Fault.from_stored(data) for data in self.fault_data]
