from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS, PROFILES
from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH
from markets.common.portal.formats import spans_label
from markets.common.vocabulary import TradeSide
from markets.registry.models import Operator


class Transaction(models.Model):
    """A bilateral contract, which one party requests and the other confirms."""

    class State(models.TextChoices):
        PENDING = "pending", _("Awaiting confirmation")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUSED = "refused", _("Refused")
        CANCELLED = "cancelled", _("Cancelled")
        EXPIRED = "expired", _("Expired")
        REVOKED = "revoked", _("Revoked")

    requester = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("requester")
    )
    counterparty = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("counterparty")
    )
    matching_code = models.CharField(_("matching code"), max_length=CODE_LENGTH)
    side = models.CharField(_("requester's side"), max_length=4, choices=DIRECTIONS)
    profile = models.CharField(_("profile"), max_length=5, choices=PROFILES)
    first_day = models.DateField(_("from flow day"))
    last_day = models.DateField(_("to flow day"))
    # Unsigned, for each hour from the first day to the last.
    curve_kw = IntegerArrayField()
    # The curve's highest value and its sum, by which lists sort.
    peak_kw = models.BigIntegerField()
    energy_kwh = models.BigIntegerField()
    # From each of a party's accounts to its share. Neither party sees the other's.
    requester_shares = models.JSONField()
    counterparty_shares = models.JSONField(default=dict)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)
    requested_at = models.DateTimeField(_("requested at"))
    closed_at = models.DateTimeField(_("closed at"), null=True)

    class Meta:
        verbose_name = _("transaction")
        verbose_name_plural = _("transactions")
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "first_day"])]
        constraints = [
            models.UniqueConstraint(
                name="one_transaction_per_matching_code",
                fields=["requester", "counterparty", "matching_code"],
                condition=models.Q(state__in=("pending", "confirmed")),
            ),
            models.CheckConstraint(
                name="transaction_has_two_parties",
                condition=~models.Q(requester=models.F("counterparty")),
            ),
            models.CheckConstraint(
                name="transaction_ends_after_it_starts",
                condition=models.Q(last_day__gte=models.F("first_day")),
            ),
        ]

    def __str__(self) -> str:
        days = spans_label([(self.first_day, self.last_day)])
        return f"{self.matching_code} · {self.requester_id} → {self.counterparty_id} · {days}"

    @property
    def parties(self) -> tuple[str, str]:
        return self.requester_id, self.counterparty_id

    def direction_of(self, operator: str) -> TradeSide:
        side = TradeSide(self.side)
        return side if operator == self.requester_id else side.opposite

    def shares_of(self, operator: str) -> dict[str, int]:
        return self.requester_shares if operator == self.requester_id else self.counterparty_shares


class AccountDay(models.Model):
    """Running totals, so that checking a request never reads the other transactions."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    account = models.CharField(_("account"), max_length=10, choices=ACCOUNTS)
    day = models.DateField(_("flow day"), db_index=True)
    # `rules.positions.Total` by hours.
    totals_kw = IntegerArrayField()

    class Meta:
        verbose_name = _("net position")
        verbose_name_plural = _("net positions")
        constraints = [
            models.UniqueConstraint(
                name="one_total_per_account_and_day", fields=["operator", "day", "account"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.get_account_display()} {self.day}"
