from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH, Submission
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models import Operator, Zone

DAY_AHEAD_SESSION = "MGP"
CONTINUOUS_SESSION = "MI-XBID"
# Stands where a zone's code would, among the prices.
PUN_INDEX = "PUN"


class Session(models.Model):
    """One market's session for one flow day. It is imported or cleared, never both."""

    day = models.DateField(_("flow day"))
    name = models.CharField(_("session"), max_length=16)
    is_imported = models.BooleanField(_("imported"))

    class Meta:
        verbose_name = _("session")
        verbose_name_plural = _("sessions")
        ordering = ["-day", "id"]
        constraints = [models.UniqueConstraint(name="one_session_per_day", fields=["day", "name"])]

    def __str__(self) -> str:
        return f"{self.name} {self.day}"


class Trade(models.Model):
    """What a portfolio traded over a run of periods. Insert-only: a correction is a reversal."""

    class Origin(models.TextChoices):
        CLEARED = "cleared", _("Cleared")
        CET = "cet", "CET"
        IMPORTED = "imported", _("Imported")

    session = models.ForeignKey(
        Session, models.PROTECT, related_name="trades", db_index=False, verbose_name=_("session")
    )
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    holder = models.ForeignKey(Operator, models.PROTECT, related_name="+", verbose_name=_("holder"))
    origin = models.CharField(_("origin"), max_length=8, choices=Origin)
    minutes = models.PositiveSmallIntegerField(_("minutes"))
    first_period = models.PositiveSmallIntegerField(_("first period"), default=1)
    # One value per period from the first. A sale is negative.
    quantity_kw = IntegerArrayField()
    # Millionths of a euro per MWh, empty where the trade has no price.
    price_micro_eur = IntegerArrayField(null=True)
    # Runs at later gates count it: an import's receipt, or the gate of the run that made it.
    effective_at = models.DateTimeField(_("effective at"))
    reverses = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="reversal", verbose_name=_("reverses")
    )
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        indexes = [models.Index(fields=["session", "portfolio"])]
        constraints = [
            models.CheckConstraint(
                name="trade_length", condition=models.Q(minutes__in=(15, 30, 60))
            )
        ]

    def __str__(self) -> str:
        return f"{self.holder_id} · {self.portfolio} · {self.session}"


class Prices(Versioned):
    """A session's prices in one zone, or its PUN Index. A correction supersedes them."""

    session = models.ForeignKey(
        Session, models.PROTECT, related_name="prices", verbose_name=_("session")
    )
    # A zone's code, or `PUN_INDEX`.
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH)
    # Millionths of a euro per MWh, for each quarter-hour of the day; empty where there is none.
    price_micro_eur = IntegerArrayField()

    class Meta:
        verbose_name = _("prices")
        verbose_name_plural = _("prices")
        constraints = [
            models.UniqueConstraint(
                name="one_price_row_per_zone", fields=["session", "zone"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.zone} · {self.session}"


class LinkUse(models.Model):
    """Power that a session sends over a link. Insert-only: a correction is a flow back."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="+")
    from_zone = models.ForeignKey(Zone, models.PROTECT, related_name="+", db_index=False)
    to_zone = models.ForeignKey(Zone, models.PROTECT, related_name="+", db_index=False)
    first_quarter = models.PositiveSmallIntegerField(default=1)
    # One value per quarter-hour from the first. A negative one flows the other way.
    flow_kw = IntegerArrayField()
    effective_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.from_zone_id}→{self.to_zone_id} · {self.session}"
