from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, Submission
from markets.common.versioning import CURRENT, Versioned
from markets.common.vocabulary import PortfolioKind, Side, Technology, UnitType
from markets.registry.models.codes import code_field, eic_field
from markets.registry.models.operators import Operator
from markets.registry.models.zones import Zone

UNIT_TYPES = {unit_type.value: unit_type.value for unit_type in UnitType}
SIDES = {Side.INJECTION.value: _("injection"), Side.WITHDRAWAL.value: _("withdrawal")}
PORTFOLIO_KINDS = {
    PortfolioKind.PHYSICAL.value: _("physical"),
    PortfolioKind.COMMERCIAL.value: _("commercial"),
}
TECHNOLOGIES = {
    Technology.SOLAR.value: _("solar"),
    Technology.WIND.value: _("wind"),
    Technology.GEOTHERMAL.value: _("geothermal"),
    Technology.HYDRO.value: _("hydro"),
    Technology.BIOMASS.value: _("biomass"),
    Technology.COGENERATION.value: _("cogeneration"),
    Technology.PUMPED_HYDRO.value: _("pumped hydro"),
    Technology.STORAGE.value: _("storage"),
    Technology.BATTERY.value: _("battery"),
    Technology.THERMAL.value: _("thermal"),
    Technology.GAS_TURBINE.value: _("gas turbine"),
    Technology.CONSUMPTION.value: _("consumption"),
    Technology.OTHER.value: _("other"),
}


class Unit(models.Model):
    """What never bears on a run. All else about a unit is in its registrations."""

    code = code_field()
    name = models.CharField(_("name"), max_length=200, blank=True)
    eic = eic_field()

    class Meta:
        verbose_name = _("unit")
        verbose_name_plural = _("units")
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="one_unit_per_eic", fields=["eic"], condition=~models.Q(eic="")
            )
        ]

    def __str__(self) -> str:
        return self.code


class Registration(Versioned):
    """A unit's data over a span of flow days. A unit's current spans never overlap."""

    unit = models.ForeignKey(
        Unit, models.PROTECT, related_name="registrations", verbose_name=_("unit")
    )
    first_day = models.DateField(_("from flow day"))
    last_day = models.DateField(_("to flow day"), null=True, blank=True)
    zone = models.ForeignKey(Zone, models.PROTECT, related_name="+", verbose_name=_("zone"))
    brp = models.ForeignKey(Operator, models.PROTECT, related_name="+", verbose_name="BRP")
    bsp = models.ForeignKey(
        Operator, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="BSP"
    )
    type = models.CharField(_("type"), max_length=4, choices=UNIT_TYPES)
    side = models.CharField(_("side"), max_length=10, choices=SIDES)
    technology = models.CharField(_("technology"), max_length=16, choices=TECHNOLOGIES)
    min_kw = models.BigIntegerField(_("lower limit, kW"))
    max_kw = models.BigIntegerField(_("upper limit, kW"))
    # Counts only under a rulebook that groups by portfolio.
    named_portfolio = models.CharField(_("portfolio"), max_length=CODE_LENGTH, blank=True)
    portfolio_kind = models.CharField(
        _("kind of portfolio"),
        max_length=10,
        choices=PORTFOLIO_KINDS,
        default=PortfolioKind.PHYSICAL.value,
    )
    # It takes the balance nominations of its BRP, zone and side.
    is_balance_unit = models.BooleanField(_("balance unit"), default=False)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        verbose_name = _("registration")
        verbose_name_plural = _("registrations")
        ordering = ["unit_id", "first_day", "id"]
        indexes = [models.Index(name="registrations_by_portfolio", fields=["named_portfolio"])]
        constraints = [
            models.UniqueConstraint(
                name="one_registration_per_day", fields=["unit", "first_day"], condition=CURRENT
            ),
            models.CheckConstraint(
                name="registration_ends_after_it_starts",
                condition=models.Q(last_day__gte=models.F("first_day")),
            ),
            models.CheckConstraint(
                name="registered_limits_hold_zero", condition=models.Q(min_kw__lte=0, max_kw__gte=0)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} ({self.first_day})"


class Aggregation(Versioned):
    """Switches default aggregation on or off for a unit type, from a flow day."""

    type = models.CharField(_("type"), max_length=4, choices=UNIT_TYPES)
    first_day = models.DateField(_("from flow day"))
    is_on = models.BooleanField(_("aggregated"), default=True)

    class Meta:
        verbose_name = _("default aggregation")
        verbose_name_plural = _("default aggregations")
        ordering = ["first_day", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_aggregation_per_day", fields=["type", "first_day"], condition=CURRENT
            ),
            models.CheckConstraint(name="uas_never_aggregated", condition=~models.Q(type="UAS")),
        ]

    def __str__(self) -> str:
        return f"{self.type} ({self.first_day})"


class Margins(Versioned):
    """A unit's margins and feasibility intervals for one flow day."""

    unit = models.ForeignKey(
        Unit, models.PROTECT, related_name="+", db_index=False, verbose_name=_("unit")
    )
    day = models.DateField(_("flow day"), db_index=True)
    # `rules.margins.Bound` by quarter-hours, empty where none was sent.
    bounds_kw = IntegerArrayField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        verbose_name = _("margins")
        verbose_name_plural = _("margins")
        constraints = [
            models.UniqueConstraint(
                name="one_margins_row_per_day", fields=["day", "unit"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"
