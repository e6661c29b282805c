from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH, Submission
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models import Operator, Unit
from settlement.imbalance.rules.imbalance import MACROZONES


class SentSeries(Versioned):
    day = models.DateField(_("flow day"), db_index=True)
    # Some of its values are the demo's.
    is_invented = models.BooleanField(_("invented"), default=False)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        abstract = True


class MeterReadings(SentSeries):
    unit = models.ForeignKey(
        Unit, models.PROTECT, related_name="+", db_index=False, verbose_name=_("unit")
    )
    # By quarter-hours, empty where none was sent. A withdrawal is negative.
    energy_wh = IntegerArrayField()

    class Meta:
        verbose_name = _("meter readings")
        verbose_name_plural = _("meter readings")
        constraints = [
            models.UniqueConstraint(
                name="one_readings_row_per_day", fields=["day", "unit"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"


class ImbalancePrices(SentSeries):
    macrozone = models.CharField(
        _("macrozone"), max_length=4, choices={name: name for name in MACROZONES}
    )
    # Millionths of a euro per MWh by quarter-hours, empty where none was sent.
    price_micro_eur = IntegerArrayField()

    class Meta:
        verbose_name = _("imbalance prices")
        verbose_name_plural = _("imbalance prices")
        constraints = [
            models.UniqueConstraint(
                name="one_imbalance_price_row", fields=["day", "macrozone"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.macrozone} {self.day}"


class UnitImbalance(models.Model):
    """A unit's day as it was last settled. It is made anew; the ledger keeps the history."""

    day = models.DateField(_("flow day"), db_index=True)
    brp = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name="BRP"
    )
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH)
    unit = models.CharField(_("unit"), max_length=PORTFOLIO_CODE_LENGTH)
    # A balance unit that is no registered unit, and so has no meter.
    is_balance = models.BooleanField(_("balance unit"))
    # It rests on some of the demo's readings or prices.
    is_invented = models.BooleanField(_("invented"))

    # The fields of `rules.imbalance.Figures`.
    programme_wh = models.BigIntegerField(null=True)
    metered_wh = models.BigIntegerField(null=True)
    imbalance_wh = models.BigIntegerField(null=True)
    amount_cents = models.BigIntegerField(null=True)
    against_mgp_cents = models.BigIntegerField(null=True)
    missing_readings = models.PositiveSmallIntegerField(_("missing readings"))
    missing_prices = models.PositiveSmallIntegerField(_("missing prices"))
    missing_programmes = models.PositiveSmallIntegerField(_("quarter-hours without a final check"))

    # The programme, then the metered energy, by quarter-hours. Empty where there is none.
    series_wh = IntegerArrayField()

    class Meta:
        verbose_name = _("unit's imbalance")
        verbose_name_plural = _("units' imbalances")
        constraints = [
            models.UniqueConstraint(
                name="one_imbalance_per_unit", fields=["brp", "day", "zone", "unit"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.unit} {self.day}"


class PendingDay(models.Model):
    """Something that a day's imbalance rests on has changed, and it is to be settled again.

    Each change adds a row, so one that comes while the day is being settled is not lost.
    """

    day = models.DateField(db_index=True)

    def __str__(self) -> str:
        return str(self.day)
