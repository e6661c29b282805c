from datetime import timedelta
from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.faults import in_language
from markets.common.versioning import CURRENT, Versioned
from markets.timetable.rules.parameters import Rules
from markets.timetable.rules.rulebooks import BUILT_IN, amended, as_stored, from_stored


def built_in_rulebooks() -> list[tuple[str, str]]:
    return [(name, name) for name in BUILT_IN]


class StoredRulesField(models.JSONField):
    """Filled in from `base` and `overrides`, however the row is inserted."""

    def pre_save(self, model_instance: Any, add: bool) -> Any:
        if model_instance.stored_rules is None:
            model_instance.stored_rules = as_stored(model_instance.rules)
        return model_instance.stored_rules


class Rulebook(Versioned):
    """In force from a flow day until the next one.

    `base` and `overrides` say how it was made. What holds is `stored_rules`, whatever becomes of
    the built-in rulebooks.
    """

    name = models.SlugField(_("name"), db_index=False)
    first_day = models.DateField(_("from flow day"))
    base = models.CharField(_("based on"), max_length=32, choices=built_in_rulebooks)
    overrides = models.JSONField(_("changed parameters"), default=dict, blank=True)
    stored_rules = StoredRulesField(editable=False)

    class Meta:
        verbose_name = _("rulebook")
        verbose_name_plural = _("rulebooks")
        ordering = ["-first_day", "-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_rulebook_per_day", fields=["first_day"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.first_day})"

    @property
    def rules(self) -> Rules:
        if self.stored_rules is None:
            return amended(self.base, self.overrides)
        return from_stored(self.stored_rules)


class GateMove(Versioned):
    day = models.DateField(_("flow day"))
    gate = models.CharField(_("gate"), max_length=32)
    at = models.DateTimeField(_("moved to"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("moved gate")
        verbose_name_plural = _("moved gates")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_move_per_gate", fields=["day", "gate"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.gate} {self.day}"


# Only a query that says this can use the indexes that leave out the runs of all history.
UNFINISHED = ~models.Q(state="done")


class Run(models.Model):
    """One job at one gate. `due_at` is market time; the other instants are real time."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    job = models.CharField(_("job"), max_length=32)
    day = models.DateField(_("flow day"))
    gate = models.CharField(_("gate"), max_length=32)
    due_at = models.DateTimeField(_("due at"))
    first_quarter = models.PositiveSmallIntegerField()
    last_quarter = models.PositiveSmallIntegerField()
    state = models.CharField(_("state"), max_length=8, choices=State, default=State.WAITING)
    failures = models.PositiveSmallIntegerField(_("failures"), default=0)
    first_queued_at = models.DateTimeField(null=True)
    # While running, the end of the lease. While waiting, when to queue it (again).
    held_until = models.DateTimeField(null=True)
    lease = models.UUIDField(null=True)
    started_at = models.DateTimeField(_("started at"), null=True)
    finished_at = models.DateTimeField(_("finished at"), null=True)
    summary = models.JSONField(_("summary"), default=dict)
    error = models.TextField(_("error"), blank=True)

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        ordering = ["due_at", "id"]
        constraints = [
            models.UniqueConstraint(name="one_run_per_job_and_gate", fields=["day", "gate", "job"])
        ]
        indexes = [
            models.Index(name="unfinished_runs", fields=["due_at"], condition=UNFINISHED),
            models.Index(name="unfinished_runs_by_job", fields=["job"], condition=UNFINISHED),
            models.Index(name="unfinished_runs_by_state", fields=["state"], condition=UNFINISHED),
        ]

    def __str__(self) -> str:
        facts = {"job": self.job, "gate": self.gate, "day": in_language("day", self.day, gettext)}
        return gettext("%(job)s at %(gate)s of %(day)s") % facts

    @property
    def duration(self) -> timedelta | None:
        return self.finished_at - self.started_at if self.finished_at and self.started_at else None


class CatchUp(models.Model):
    """The one row that exists while missed gates are being run."""

    # Market time. It is over when the runs due by then have finished, or wait for staff.
    up_to = models.DateTimeField()
    run_count = models.PositiveIntegerField()

    class Meta:
        constraints = [models.CheckConstraint(name="one_catch_up", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return f"{self.run_count} runs up to {self.up_to}"
