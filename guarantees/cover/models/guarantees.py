from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models.exposure import Share
from guarantees.cover.models.fields import ExactField
from guarantees.cover.rules.weeks import Vat
from markets.common.portal.formats import euros, instant_label
from markets.registry.models import Operator
from markets.registry.models.codes import code_field

ORDINARY_VAT_PERCENT = Decimal(22)
PERCENT: list[Callable[[Decimal], None]] = [
    MinValueValidator(0),
    MaxValueValidator(100),
    DecimalValidator(5, 2),
]
EUROS = DecimalValidator(13, 2)


class VatCode(models.Model):
    """Its rate never changes: a new rate is a new code."""

    code = code_field()
    description = models.CharField(_("description"), max_length=200)
    rate_percent = ExactField(_("rate (%)"), validators=PERCENT)

    class Meta:
        verbose_name = _("VAT code")
        verbose_name_plural = _("VAT codes")
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} ({self.rate_percent}%)"


class Terms(models.Model):
    """How an operator's guarantees are shared and watched. Without a row, the defaults hold."""

    operator = models.OneToOneField(
        Operator, models.PROTECT, primary_key=True, related_name="+", verbose_name=_("operator")
    )
    pce_percent = ExactField(_("PCE share (%)"), default=Decimal(50), validators=PERCENT)
    markets_percent = ExactField(_("MGP/MI share (%)"), default=Decimal(50), validators=PERCENT)
    purchase_vat = models.ForeignKey(
        VatCode,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("VAT on purchases"),
    )
    sale_vat = models.ForeignKey(
        VatCode,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("VAT on sales"),
    )
    iban = models.CharField(_("registered IBAN"), max_length=34, blank=True)
    warning_percent = models.PositiveSmallIntegerField(
        _("warn below (% of the guarantee)"), default=10, validators=[MaxValueValidator(100)]
    )
    warning_days = models.PositiveSmallIntegerField(
        _("warn before an expiry (days)"), default=30, validators=[MaxValueValidator(365)]
    )

    class Meta:
        verbose_name = _("guarantee terms")
        verbose_name_plural = _("guarantee terms")
        ordering = ["operator"]

    def __str__(self) -> str:
        return self.operator_id

    @property
    def others_percent(self) -> Decimal:
        return 100 - self.pce_percent - self.markets_percent

    @property
    def vat(self) -> Vat:
        codes = (self.purchase_vat, self.sale_vat)
        return Vat(*((code.rate_percent if code else ORDINARY_VAT_PERCENT) / 100 for code in codes))

    def fraction(self, share: str) -> Decimal:
        return (self.pce_percent if share == Share.PCE else self.markets_percent) / 100


class Guarantee(models.Model):
    """A surety or a deposit. An amendment is a new row, which replaces the old once confirmed."""

    class Kind(models.TextChoices):
        SURETY = "surety", _("Surety")
        DEPOSIT = "deposit", _("Deposit")

    class Status(models.TextChoices):
        DECLARED = "declared", _("Awaiting review")
        CONFIRMED = "confirmed", _("Confirmed")
        REJECTED = "rejected", _("Rejected")
        TAKEN_BACK = "taken-back", _("Taken back")
        REPLACED = "replaced", _("Replaced")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXPIRED = "expired", _("Expired")

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("operator")
    )
    kind = models.CharField(_("kind"), max_length=8, choices=Kind)
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.DECLARED)
    amount_eur = ExactField(_("amount (€)"), validators=[MinValueValidator(Decimal("0.01")), EUROS])
    reference = models.CharField(_("bank and reference"), max_length=100, blank=True)
    first_day = models.DateField(_("valid from"), null=True, blank=True)
    last_day = models.DateField(_("valid until"), null=True, blank=True)
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("replaces")
    )
    declared_at = models.DateTimeField(_("declared at"))
    reviewed_at = models.DateTimeField(_("reviewed at"), null=True, blank=True)
    arrived_at = models.DateTimeField(_("arrived at"), null=True, blank=True)
    value_date = models.DateField(_("value date"), null=True, blank=True)
    iban = models.CharField(_("sending IBAN"), max_length=34, blank=True)
    rejection = models.CharField(_("reason for rejection"), max_length=255, blank=True)

    class Meta:
        verbose_name = _("guarantee")
        verbose_name_plural = _("guarantees")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="only_sureties_expire",
                condition=models.Q(kind="surety") | models.Q(first_day=None, last_day=None),
                violation_error_message=_("A deposit has no days of validity."),
            ),
            models.CheckConstraint(
                name="surety_days_in_order",
                condition=models.Q(first_day=None)
                | models.Q(last_day=None)
                | models.Q(first_day__lte=models.F("last_day")),
                violation_error_message=_("A surety can't end before it starts."),
            ),
        ]

    def __str__(self) -> str:
        facts = {
            "kind": self.get_kind_display(),
            "amount": euros(self.amount_eur),
            "operator": self.operator_id,
            "at": instant_label(self.declared_at),
        }
        return _("%(kind)s of %(amount)s € by %(operator)s, declared on %(at)s") % facts

    @property
    def can_be_amended(self) -> bool:
        stands = self.status in (self.Status.CONFIRMED, self.Status.EXPIRED)
        return stands and self.kind == self.Kind.SURETY

    @property
    def is_rest_of_withdrawal(self) -> bool:
        """Unlike an amendment, it had no review of its own."""
        return self.replaces is not None and self.replaces.reviewed_at == self.reviewed_at

    def expires_within(self, days: int, today: date) -> bool:
        return self.last_day is not None and 0 <= (self.last_day - today).days < days

    def is_valid_on(self, day: date) -> bool:
        return (self.first_day or day) <= day <= (self.last_day or day)
