from datetime import date, datetime
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.rules.accounts import SHARE_DECIMALS, WHOLE_SHARE
from guarantees.accounts.wording import ACCOUNTS
from markets.common.models import PORTFOLIO_CODE_LENGTH
from markets.common.quantities import to_decimal
from markets.registry.models import Operator


class AccountDelegation(models.Model):
    """A BRP's whole account, or a share of one of its portfolios, in another operator's hands."""

    brp = models.ForeignKey(Operator, models.PROTECT, related_name="+", verbose_name="BRP")
    delegate = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("delegate")
    )
    account = models.CharField(_("account"), max_length=10, choices=ACCOUNTS, blank=True)
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH, blank=True)
    share = models.PositiveSmallIntegerField(default=WHOLE_SHARE)
    first_day = models.DateField(_("from flow day"))
    last_day = models.DateField(_("to flow day"))
    granted_at = models.DateTimeField(_("granted at"))
    ended_at = models.DateTimeField(_("ended at"), null=True)
    # The first flow day on which it no longer holds.
    ended_from = models.DateField(_("ended from"), null=True)

    class Meta:
        verbose_name = _("delegation on the PCE")
        verbose_name_plural = _("delegations on the PCE")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="account_or_portfolio",
                condition=models.Q(account="") ^ models.Q(portfolio=""),
            ),
            models.CheckConstraint(
                name="share_is_a_part", condition=models.Q(share__range=(1, WHOLE_SHARE))
            ),
            models.CheckConstraint(
                name="account_delegation_ends_after_it_starts",
                condition=models.Q(last_day__gte=models.F("first_day")),
            ),
        ]

    def __str__(self) -> str:
        return (
            f"{self.brp_id} · {self.portfolio or self.get_account_display()} → {self.delegate_id}"
        )

    @property
    def percent(self) -> Decimal:
        return to_decimal(self.share, SHARE_DECIMALS - 2)

    def holds_on(self, day: date, as_of: datetime | None = None) -> bool:
        if as_of and self.granted_at >= as_of:
            return False
        end_is_known = self.ended_at is not None and (as_of is None or self.ended_at < as_of)
        has_ended = end_is_known and self.ended_from is not None and self.ended_from <= day
        return self.first_day <= day <= self.last_day and not has_ended
