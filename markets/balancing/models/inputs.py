"""What Terna and the BSPs send."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.balancing.models.fields import StructField
from markets.balancing.rules.values import Award, Market, Need, Offer, SecondaryEnergy, Technical
from markets.common.models import Submission
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models import Operator, Unit

MARKETS = {market.value: market.value for market in Market}


def unit_field() -> "models.ForeignKey[Unit, Unit]":
    return models.ForeignKey(
        Unit, models.PROTECT, related_name="+", db_index=False, verbose_name=_("unit")
    )


def bsp_field() -> "models.ForeignKey[Operator, Operator]":
    return models.ForeignKey(Operator, models.PROTECT, related_name="+", verbose_name="BSP")


def one_current(name: str, *fields: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(name=name, fields=fields, condition=CURRENT)


class Sent(Versioned):
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        abstract = True


class TechnicalData(Sent):
    unit = unit_field()
    day = models.DateField(_("flow day"), db_index=True)
    hours = StructField(tuple[Technical, ...])
    start_cap_cents = models.BigIntegerField(_("start-up cap, cents"))

    class Meta:
        verbose_name = _("technical data")
        verbose_name_plural = _("technical data")
        constraints = [one_current("one_technical_row_per_day", "day", "unit")]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"


class OfferKind(models.TextChoices):
    MSD = "MSD", "MSD"
    MB = "MB", "MB"
    PREDEFINED = "predefined", _("Predefined")


class Offers(Sent):
    """A unit's offers for a day, as they were presented. Predefined ones have no day."""

    unit = unit_field()
    day = models.DateField(_("flow day"), null=True, db_index=True)
    market = models.CharField(_("market"), max_length=10, choices=OfferKind)
    bsp = bsp_field()
    offers = StructField(tuple[Offer, ...])

    class Meta:
        verbose_name = _("balancing offers")
        verbose_name_plural = _("balancing offers")
        constraints = [
            one_current("one_offers_row_per_day", "day", "market", "unit"),
            models.UniqueConstraint(
                name="one_predefined_row_per_unit",
                fields=["unit"],
                condition=CURRENT & models.Q(day=None),
            ),
            models.CheckConstraint(
                name="only_predefined_offers_lack_a_day",
                condition=models.Q(day=None) ^ ~models.Q(market="predefined"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.market} {self.day or ''}".strip()


class Needs(Sent):
    """Terna's needs in all zones. Each sub-phase or session reads them as of its gate."""

    day = models.DateField(_("flow day"), db_index=True)
    market = models.CharField(_("market"), max_length=3, choices=MARKETS)
    needs = StructField(tuple[Need, ...])

    class Meta:
        verbose_name = _("needs")
        verbose_name_plural = _("needs")
        constraints = [one_current("one_needs_row_per_day", "day", "market")]

    def __str__(self) -> str:
        return f"{self.market} {self.day}"


class TernaResult(Sent):
    """Terna's own awards for a sub-phase or session, which take effect at its gate."""

    day = models.DateField(_("flow day"), db_index=True)
    session = models.CharField(_("session"), max_length=4)
    awards = StructField(tuple[Award, ...])

    class Meta:
        verbose_name = _("result sent by Terna")
        verbose_name_plural = _("results sent by Terna")
        constraints = [one_current("one_terna_result_per_session", "day", "session")]

    def __str__(self) -> str:
        return f"{self.session} {self.day}"


class SecondaryUse(Sent):
    unit = unit_field()
    day = models.DateField(_("flow day"), db_index=True)
    hours = StructField(tuple[SecondaryEnergy, ...])

    class Meta:
        verbose_name = _("secondary energy")
        verbose_name_plural = _("secondary energy")
        constraints = [one_current("one_secondary_row_per_day", "day", "unit")]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"
