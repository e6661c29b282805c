from decimal import Decimal

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.wording import ACCOUNTS
from guarantees.cover.models.fields import ExactField
from markets.common.fields import IntegerArrayField
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models import Operator


class CctEstimate(Versioned):
    """Staff's estimate for one flow day or, without a day, the default for all the others."""

    day = models.DateField(_("flow day"), null=True)
    # Millionths of a euro per MWh.
    estimate_micro_eur = models.BigIntegerField()

    class Meta:
        verbose_name = _("CCT estimate")
        verbose_name_plural = _("CCT estimates")
        constraints = [
            models.UniqueConstraint(name="one_estimate_per_day", fields=["day"], condition=CURRENT)
        ]

    def __str__(self) -> str:
        return str(self.day or gettext("Default"))


class SettledDay(models.Model):
    """A flow day whose CCT is known, with its part in the default estimate."""

    day = models.DateField(primary_key=True)
    # The sum over all trades of MWh times the unsigned gap to the PUN Index.
    spread_eur = ExactField()
    volume_mwh = ExactField()

    def __str__(self) -> str:
        return str(self.day)


class StandingResults(models.Manager["AccountResult"]):
    def get_queryset(self) -> models.QuerySet["AccountResult"]:
        return super().get_queryset().filter(CURRENT)


class AccountResult(models.Model):
    """What MGP made of an account's day. Amounts are before VAT, and positive is a credit."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    account = models.CharField(_("account"), max_length=10, choices=ACCOUNTS)
    day = models.DateField(_("flow day"), db_index=True)
    # Both by quarter-hours, with a sale negative. They add up to the net position.
    accepted_kw = IntegerArrayField()
    imbalance_kw = IntegerArrayField()
    cct_on_sales_eur = ExactField()
    cct_on_purchases_eur = ExactField()
    # A sale left open is bought at the PUN Index, and a purchase left open is sold.
    imbalance_bought_eur = ExactField()
    imbalance_sold_eur = ExactField()
    received_at = models.DateTimeField(_("received at"), default=timezone.now, editable=False)
    # A correction of MGP's results supersedes it.
    superseded_at = models.DateTimeField(_("superseded at"), null=True, editable=False)

    objects = StandingResults()
    versions = models.Manager["AccountResult"]()

    class Meta:
        verbose_name = _("account result")
        verbose_name_plural = _("account results")
        constraints = [
            models.UniqueConstraint(
                name="one_result_per_account_and_day",
                fields=["operator", "day", "account"],
                condition=CURRENT,
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.get_account_display()} {self.day}"

    @property
    def cct_eur(self) -> Decimal:
        return self.cct_on_sales_eur + self.cct_on_purchases_eur

    @property
    def imbalance_eur(self) -> Decimal:
        return self.imbalance_bought_eur + self.imbalance_sold_eur
