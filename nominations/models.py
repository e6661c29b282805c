from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Door
from markets.common.fields import IntegerArrayField
from markets.common.models import Submission
from markets.common.versioning import CURRENT, Versioned
from markets.registry.models import Operator, Unit, User, Zone
from markets.timetable.models import Run
from nominations.rules.corrections import Correction, InputChange


class Nomination(Versioned):
    """All that stands registered for a unit on a flow day, by the day's nomination periods."""

    unit = models.ForeignKey(
        Unit, models.PROTECT, related_name="+", db_index=False, verbose_name=_("unit")
    )
    day = models.DateField(_("flow day"))
    nominator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("nominated by")
    )
    # Empty where there is none.
    quantity_kw = IntegerArrayField()
    # When each value was received, in microseconds since the epoch.
    registered_at = IntegerArrayField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        verbose_name = _("nomination")
        verbose_name_plural = _("nominations")
        # So that an operator's document reads its own versions, not all Italy's.
        indexes = [models.Index(name="nominations_by_day_and_unit", fields=["day", "unit"])]
        constraints = [
            models.UniqueConstraint(
                name="one_nomination_per_day", fields=["day", "unit"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.unit_id} {self.day}"


class ScheduleRevision(models.Model):
    """The names in an ENTSO-E Schedule that was taken, for one of its flow days. Insert-only."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    day = models.DateField(_("flow day"))
    document = models.CharField("mRID", max_length=60, blank=True)
    revision = models.PositiveSmallIntegerField(_("revision"), null=True)
    sender_eic = models.CharField(_("sender's EIC"), max_length=16, blank=True)
    # For each `Stretch`: the fields of its series' name, then its first and last period.
    stretch_data = models.JSONField(editable=False)
    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="+", verbose_name=_("submission")
    )

    class Meta:
        verbose_name = _("ENTSO-E schedule")
        verbose_name_plural = _("ENTSO-E schedules")
        indexes = [models.Index(fields=["operator", "day"])]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.day} {self.document} {self.revision or ''}".rstrip()


class FindingNote(models.Model):
    """What a desk says about a finding. Only that desk and staff read it. Insert-only."""

    class Mark(models.TextChoices):
        KNOWN = "known", _("Marked as known")
        NOT_KNOWN = "not-known", _("No longer marked as known")

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    day = models.DateField(_("flow day"))
    # The finding's key.
    finding = models.CharField(_("finding"), max_length=200)
    username = models.CharField(_("user"), max_length=150)
    door = models.CharField(_("door"), max_length=16, choices=Door)
    written_at = models.DateTimeField(_("written at"))
    text = models.TextField(_("text"), blank=True)
    mark = models.CharField(_("mark"), max_length=16, choices=Mark, blank=True)
    # The finding's signed size by period, where this marks it as known.
    known_kw = IntegerArrayField(null=True)

    class Meta:
        verbose_name = _("note on a finding")
        verbose_name_plural = _("notes on findings")
        indexes = [models.Index(fields=["day", "operator"])]

    def __str__(self) -> str:
        return f"{self.day} {self.finding}"

    @property
    def place(self) -> "FindingPlace":
        return FindingPlace.of(self.finding)


class FindingPlace(NamedTuple):
    """The parts of a finding's key. The last may hold colons, as an aggregated portfolio does."""

    kind: str = ""
    brp: str = ""
    zone: str = ""
    unit: str = ""

    @classmethod
    def of(cls, key: str) -> "FindingPlace":
        return cls(*key.split(":", 3))


class CongruityCheck(models.Model):
    """One run of the check, or staff's correction of a final one. Insert-only, like its results."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", verbose_name=_("run"))
    day = models.DateField(_("flow day"), db_index=True)
    # Its gate; for a correction, when that was published.
    at = models.DateTimeField(_("time"))
    is_final = models.BooleanField(_("final"))
    # The numbers of the periods that it checked, rising.
    periods = models.JSONField(_("periods"))
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="corrected_by", verbose_name=_("corrects")
    )
    # The rest is of corrections. It may name an operator's units, so it isn't public.
    reason = models.CharField(_("reason"), max_length=200, blank=True, default="")
    changes = models.JSONField(_("corrected inputs"), default=list)
    positions_at = models.DateTimeField(_("trades as of"), null=True)

    class Meta:
        verbose_name = _("congruity check")
        verbose_name_plural = _("congruity checks")
        ordering = ["at", "is_final", "id"]
        indexes = [models.Index(name="checks_by_gate", fields=["at"])]
        constraints = [
            models.UniqueConstraint(
                name="one_check_per_run", fields=["run"], condition=models.Q(corrects=None)
            )
        ]

    def __str__(self) -> str:
        return f"{self.run} #{self.pk}" if self.corrects_id else str(self.run)

    @property
    def correction(self) -> Correction | None:
        if self.positions_at is None:
            return None
        return Correction(self.positions_at, [InputChange(**each) for each in self.changes])


class Plane(IntEnum):
    """What a result keeps for each unit and period."""

    ORIGIN = 0
    POSITION = 1
    MIN = 2
    MAX = 3
    START = 4
    WITHIN_POSITION = 5
    FINAL = 6


class GroupPlane(IntEnum):
    NET_SALE = 0
    BALANCE = 1


class Roster(models.Model):
    """The units and groups that results list. All the results that list the same share one."""

    digest = models.CharField(max_length=32, unique=True)
    # The units' codes, in order, and each one's place in `balance_units`, or -1 outside any group.
    units = models.JSONField()
    group_of = models.JSONField()
    # One per group: its balance unit, or the portfolio where that is the group.
    balance_units = models.JSONField()

    def __str__(self) -> str:
        return self.digest


ROSTER_LISTS = ("units", "group_of", "balance_units")


class CheckResultManager(models.Manager["CheckResult"]):
    def get_queryset(self) -> models.QuerySet["CheckResult"]:
        """The roster's lists read as if they were the result's own fields."""
        lists = {name: models.F(f"roster__{name}") for name in ROSTER_LISTS}
        return super().get_queryset().annotate(**lists)


class CheckResult(models.Model):
    """What a check found for one BRP in one zone."""

    congruity_check = models.ForeignKey(
        CongruityCheck, models.PROTECT, related_name="results", db_index=False
    )
    brp = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name="BRP"
    )
    zone = models.ForeignKey(
        Zone, models.PROTECT, related_name="+", db_index=False, verbose_name=_("zone")
    )
    roster = models.ForeignKey(Roster, models.PROTECT, related_name="+", db_index=False)
    # `Plane` by units by the check's periods.
    unit_values = IntegerArrayField()
    # `GroupPlane` by groups by the check's periods.
    group_values = IntegerArrayField()

    objects = CheckResultManager()

    class Meta:
        verbose_name = _("check result")
        verbose_name_plural = _("check results")
        constraints = [
            models.UniqueConstraint(
                name="one_result_per_brp_and_zone", fields=["congruity_check", "brp", "zone"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.brp_id} {self.zone_id}"

    @cached_property
    def units(self) -> list[str]:
        return self.roster.units

    @cached_property
    def group_of(self) -> list[int]:
        return self.roster.group_of

    @cached_property
    def balance_units(self) -> list[str]:
        return self.roster.balance_units


class StandingInstruction(models.Model):
    """What Congrua does for a desk in one zone, before each gate. It is ended, never changed."""

    class Action(models.TextChoices):
        WARN = "warn", _("Warn")
        SEND = "send", _("Send the proposal")

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("operator")
    )
    zone = models.ForeignKey(
        Zone, models.PROTECT, related_name="+", db_index=False, verbose_name=_("zone")
    )
    action = models.CharField(_("action"), max_length=4, choices=Action)
    minutes_before = models.PositiveSmallIntegerField(_("minutes before the gate"))
    # It acts if a finding is larger than this in the gate's period.
    above_kw = models.PositiveBigIntegerField()
    # How far it may move one unit's nomination. Only for sending.
    limit_kw = models.PositiveBigIntegerField(null=True)
    set_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("set by")
    )
    # Whoever else may have set it, and so shares the name under which it acts.
    set_via = models.CharField(max_length=150, blank=True, editable=False)
    set_at = models.DateTimeField(_("set at"))
    ended_at = models.DateTimeField(_("ended at"), null=True)
    # All gates up to this instant have been dealt with.
    followed_to = models.DateTimeField()

    class Meta:
        verbose_name = _("standing instruction")
        verbose_name_plural = _("standing instructions")
        constraints = [
            # Two would add up their limits.
            models.UniqueConstraint(
                name="one_sending_instruction_per_zone",
                fields=["operator", "zone"],
                condition=models.Q(action="send", ended_at=None),
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} · {self.zone_id} · {self.get_action_display()} ({self.pk})"


class InstructionReport(models.Model):
    """What an instruction did at a gate. One at which it had nothing to do has none."""

    class Outcome(models.TextChoices):
        WARNED = "warned", _("Warned")
        CURED = "cured", _("Cured")
        PARTLY_CURED = "partly-cured", _("Partly cured")
        NOT_CURED = "not-cured", _("Not cured")
        SKIPPED = "skipped", _("Skipped: too late")

    instruction = models.ForeignKey(
        StandingInstruction,
        models.PROTECT,
        related_name="reports",
        verbose_name=_("standing instruction"),
    )
    at = models.DateTimeField(_("time"))
    day = models.DateField(_("flow day"))
    # One, but for gates that were skipped together.
    periods = models.JSONField(_("periods"))
    outcome = models.CharField(_("outcome"), max_length=12, choices=Outcome)
    # The zone's largest finding in that period, before and after.
    found_kw = models.PositiveBigIntegerField(null=True)
    left_kw = models.PositiveBigIntegerField(null=True)
    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="+", null=True, verbose_name=_("submission")
    )

    class Meta:
        verbose_name = _("report of a standing instruction")
        verbose_name_plural = _("reports of standing instructions")

    def __str__(self) -> str:
        return f"{self.instruction} · {self.day} · {self.periods[0]}"
