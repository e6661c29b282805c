"""What the sub-phases and sessions decide, and what it pays."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.balancing.models.fields import StructField
from markets.balancing.models.inputs import MARKETS, bsp_field, one_current, unit_field
from markets.balancing.rules.values import Command, Flow, Statement, UnitDay, Unmet
from markets.common.faults import Fault
from markets.common.models import SolvedResult
from markets.common.versioning import Versioned
from markets.timetable.models import Run


class Source(models.TextChoices):
    TERNA = "terna", _("Sent by Terna")
    SELECTED = "selected", _("Selected by Congrua")
    CONFIRMED = "confirmed", _("No new need")


class SessionResult(SolvedResult):
    """One sub-phase of MSD or session of MB. Insert-only, like its units' results."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="+", verbose_name=_("run"))
    day = models.DateField(_("flow day"))
    name = models.CharField(_("session"), max_length=4)
    market = models.CharField(_("market"), max_length=3, choices=MARKETS)
    at = models.DateTimeField(_("gate"))
    source = models.CharField(_("source"), max_length=10, choices=Source)
    cost_cents = models.BigIntegerField(_("cost as bid, cents"))
    bound_cents = models.BigIntegerField(_("lower bound, cents"), null=True)
    flows = StructField(tuple[Flow, ...])
    unmet = StructField(tuple[Unmet, ...])
    # Why the result that Terna had sent no longer held at the gate.
    set_aside = StructField(tuple[Fault, ...])

    class Meta:
        verbose_name = _("session result")
        verbose_name_plural = _("session results")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_result_per_balancing_gate", fields=["day", "name"])
        ]

    def __str__(self) -> str:
        return f"{self.name} {self.day}"


class UnitResult(models.Model):
    """A unit's whole day as a session left it, with the PMI that it was given."""

    session = models.ForeignKey(
        SessionResult, models.PROTECT, related_name="+", db_index=False, verbose_name=_("session")
    )
    unit = unit_field()
    bsp = bsp_field()
    unit_day = StructField(UnitDay)

    class Meta:
        verbose_name = _("unit's result")
        verbose_name_plural = _("units' results")
        constraints = [
            models.UniqueConstraint(name="one_result_per_unit", fields=["session", "unit"])
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.session}"


class BalancingCommand(Versioned):
    """A later command with the same start takes its place."""

    unit = unit_field()
    day = models.DateField(_("flow day"), db_index=True)
    bsp = bsp_field()
    start = models.DateTimeField(_("start"))
    # The session whose awards it carries out. Empty for a command that Terna sent.
    session = models.CharField(_("session"), max_length=4, blank=True)
    command = StructField(Command)
    # It came when its day was over.
    is_correction = models.BooleanField(_("correction"), default=False, db_default=False)
    # It was taken back, so it doesn't stand again when a later one with its start is withdrawn.
    is_withdrawn = models.BooleanField(_("withdrawn"), default=False, db_default=False)

    class Meta:
        verbose_name = _("balancing command")
        verbose_name_plural = _("balancing commands")
        constraints = [one_current("one_command_per_start", "unit", "start")]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.start:%Y-%m-%d %H:%M %Z}"


class UnitStatement(Versioned):
    """A unit's pay for a day, made anew after each result, command and secondary energy."""

    unit = unit_field()
    day = models.DateField(_("flow day"), db_index=True)
    bsp = bsp_field()
    statement = StructField(Statement)

    class Meta:
        verbose_name = _("balancing statement")
        verbose_name_plural = _("balancing statements")
        constraints = [one_current("one_statement_per_unit_and_day", "day", "unit")]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"
