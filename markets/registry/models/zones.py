from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.fields import IntegerArrayField
from markets.common.models import Submission
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models.codes import code_field, eic_field


class Zone(models.Model):
    code = code_field()
    name = models.CharField(_("name"), max_length=100)
    is_geographic = models.BooleanField(_("geographic"), default=False)
    eic = eic_field()

    class Meta:
        verbose_name = _("zone")
        verbose_name_plural = _("zones")
        ordering = ["-is_geographic", "code"]
        constraints = [
            models.UniqueConstraint(
                name="one_zone_per_eic", fields=["eic"], condition=~models.Q(eic="")
            )
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code = self.code.upper()


class Link(models.Model):
    """Joins two zones, in both directions."""

    zone_a = models.ForeignKey(Zone, models.PROTECT, related_name="+", verbose_name=_("zone"))
    zone_b = models.ForeignKey(Zone, models.PROTECT, related_name="+", verbose_name=_("other zone"))

    class Meta:
        verbose_name = _("link")
        verbose_name_plural = _("links")
        ordering = ["zone_a_id", "zone_b_id"]
        constraints = [
            models.UniqueConstraint(name="one_link_per_pair", fields=["zone_a", "zone_b"]),
            models.CheckConstraint(
                name="link_zones_in_order",
                condition=models.Q(zone_a__lt=models.F("zone_b")),
                violation_error_message=_("Name two different zones, in alphabetical order."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.zone_a_id}–{self.zone_b_id}"


class LinkLimit(Versioned):
    """The most that may flow from one zone to another, through one flow day."""

    day = models.DateField(_("flow day"), db_index=True)
    from_zone = models.ForeignKey(
        Zone, models.PROTECT, related_name="+", db_index=False, verbose_name=_("from zone")
    )
    to_zone = models.ForeignKey(
        Zone, models.PROTECT, related_name="+", db_index=False, verbose_name=_("to zone")
    )
    # By quarter-hours, empty where none was sent.
    limit_kw = IntegerArrayField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        verbose_name = _("link limit")
        verbose_name_plural = _("link limits")
        constraints = [
            models.UniqueConstraint(
                name="one_limit_row_per_day",
                fields=["day", "from_zone", "to_zone"],
                condition=CURRENT,
            )
        ]

    def __str__(self) -> str:
        return f"{self.from_zone_id}→{self.to_zone_id} {self.day}"
