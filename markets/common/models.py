"""Tables that every market uses. They name an operator by its code, which never changes."""

import zlib
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Door
from markets.common.faults import Fault
from markets.common.fields import IntegerArrayField
from markets.common.solving import Cause, Fallback, Stage
from markets.common.wiring import wiring

CODE_LENGTH = 32
PORTFOLIO_CODE_LENGTH = 100


class MarketClock(models.Model):
    """The one row that sets market time apart from the database's own."""

    offset = models.DurationField(default=timedelta)
    # Gates before this instant never run.
    starts_at = models.DateTimeField(default=timezone.now)
    # Set from a move of the sandbox clock until the gates that it crossed have run.
    catching_up_to = models.DateTimeField(null=True)
    # The latest gate that has run. No stamp is earlier.
    sealed_at = models.DateTimeField(null=True)
    # Real time, to within a few seconds.
    ticked_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(name="one_clock", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return f"Market clock, {self.offset} ahead"


class Revision(models.Model):
    """A random mark of the latest change to a topic. `revisions.py` writes and reads it."""

    topic = models.CharField(max_length=100, db_index=True)
    mark = models.BigIntegerField()

    def __str__(self) -> str:
        return self.topic


def submission_kinds() -> Mapping[str, Any]:
    return wiring().submission_kinds


class DaySpan(NamedTuple):
    first: date
    last: date


# What an acknowledgement calls the codes of each column.
SUBJECTS = {
    "unit": _("Units"),
    "portfolio": _("Portfolios"),
    "operator": _("Operators"),
    "zone": _("Zones"),
    "from_zone": _("Links from"),
    "matching_code": _("Matching codes"),
}


class KeptDocument(models.Model):
    """A document as it was sent. Insert-only."""

    operator = models.CharField(max_length=CODE_LENGTH, blank=True)
    digest = models.CharField("SHA-256", max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    compressed = models.BinaryField()

    def __str__(self) -> str:
        return self.digest

    @property
    def content(self) -> bytes:
        return zlib.decompress(self.compressed)


class Submission(models.Model):
    """A document that was sent, with its acknowledgement."""

    class Status(models.TextChoices):
        ACCEPT = "Accept", _("Accepted")
        PARTIAL = "Partial", _("Partly accepted")
        REJECT = "Reject", _("Rejected")

    operator = models.CharField(_("operator"), max_length=CODE_LENGTH, blank=True)
    username = models.CharField(_("user"), max_length=150)
    door = models.CharField(_("door"), max_length=16, choices=Door)
    kind = models.CharField(_("kind"), max_length=32, choices=submission_kinds)
    file_name = models.CharField(_("file"), max_length=255, blank=True)
    received_at = models.DateTimeField(_("received at"))
    status = models.CharField(_("status"), max_length=8, choices=Status)
    stored_count = models.PositiveIntegerField(_("stored"), default=0)
    skipped_count = models.PositiveIntegerField(_("skipped"), default=0)
    fault_count = models.PositiveIntegerField(_("refused"), default=0)
    fault_data = models.JSONField(default=list, editable=False)
    note_data = models.JSONField(default=list, editable=False)

    # Release 0.1.0 kept none of the rest.
    revoked_count = models.PositiveIntegerField(_("revoked"), null=True)
    unchanged_count = models.PositiveIntegerField(_("unchanged"), null=True)
    # Spans, each a first and a last day.
    flow_days = models.JSONField(default=list, editable=False)
    # What the codes in `subjects` are, such as `unit`. They are the first of `subject_count`.
    subject = models.CharField(max_length=32, blank=True, editable=False)
    subjects = models.JSONField(default=list, editable=False)
    subject_count = models.PositiveIntegerField(default=0, editable=False)
    document = models.ForeignKey(
        KeptDocument, models.PROTECT, null=True, related_name="+", editable=False
    )

    class Meta:
        verbose_name = _("submission")
        verbose_name_plural = _("submissions")
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["operator", "-id"]),
            models.Index(fields=["received_at"]),
            models.Index(name="own_submissions_by_receipt", fields=["operator", "received_at"]),
        ]

    def __str__(self) -> str:
        sender = self.operator or self.username
        return f"{sender} · {self.get_kind_display()} #{self.pk}: {self.get_status_display()}"

    @property
    def faults(self) -> list[Fault]:
        return [Fault.from_stored(data) for data in self.fault_data]

    @property
    def notes(self) -> list[Fault]:
        return [Fault.from_stored(data) for data in self.note_data]

    @property
    def day_spans(self) -> list[DaySpan]:
        return [DaySpan(*map(date.fromisoformat, span)) for span in self.flow_days]

    @property
    def days_in_a_file(self) -> str:
        """`2026-03-10/2026-03-11 2026-03-13`: a span, and a single day."""
        return " ".join("/".join(dict.fromkeys(span)) for span in self.flow_days)

    @property
    def has_document(self) -> bool:
        return self.document_id is not None

    @property
    def has_changes(self) -> bool:
        """Whether its values before and after can be shown."""
        return bool(self.stored_count) and hasattr(self, "replacement")

    @property
    def subject_label(self) -> Any:
        return SUBJECTS.get(self.subject, self.subject)

    @staticmethod
    def as_data(faults: list[Fault]) -> list[dict[str, Any]]:
        return [fault.as_stored() for fault in faults]


class Replacement(models.Model):
    """The versions that a submission superseded, and those that it stored. Insert-only.

    Stamps alone can't tell: two documents may share one.
    """

    submission = models.OneToOneField(Submission, models.CASCADE, primary_key=True)
    # The label of a `Versioned` model, and ids of its rows.
    model = models.CharField(max_length=100)
    old_ids = IntegerArrayField()
    new_ids = IntegerArrayField()

    def __str__(self) -> str:
        return f"#{self.submission_id}: {self.model}"


class JournalEntry(models.Model):
    """Who did what, when, and through which door."""

    at = models.DateTimeField(_("market time"))
    recorded_at = models.DateTimeField(_("real time"), default=timezone.now)
    username = models.CharField(_("user"), max_length=150)
    operator = models.CharField(_("operator"), max_length=CODE_LENGTH, blank=True)
    door = models.CharField(_("door"), max_length=16, choices=Door)
    action = models.CharField(_("action"), max_length=64)
    subject = models.CharField(_("subject"), max_length=255)
    details = models.JSONField(_("details"), default=dict, encoder=DjangoJSONEncoder)
    # Its place in the chain of hashes, and its hash, once `chain` has reached it.
    link = models.PositiveBigIntegerField(null=True, unique=True, editable=False)
    digest = models.CharField(max_length=64, blank=True, editable=False)

    class Meta:
        verbose_name = _("journal entry")
        verbose_name_plural = _("journal")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.username}: {self.action} {self.subject}"


class Notice(models.Model):
    """The outbox. `kind` names the template that puts `facts` into the reader's language."""

    # Empty for market staff.
    operator = models.CharField(_("operator"), max_length=CODE_LENGTH, blank=True)
    kind = models.CharField(_("kind"), max_length=64)
    # News with the same kind and key updates one notice.
    key = models.CharField(max_length=128)
    facts = models.JSONField(default=dict)
    updated_at = models.DateTimeField(_("updated at"))
    read_at = models.DateTimeField(_("read at"), null=True)
    mail_due_at = models.DateTimeField(_("e-mail due at"), null=True)
    mailed_at = models.DateTimeField(_("e-mailed at"), null=True)
    # Real time: a sender's claim on the notice, and the pause after a failed attempt.
    mail_held_until = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("notice")
        verbose_name_plural = _("notices")
        ordering = ["-updated_at", "-id"]
        constraints = [
            models.UniqueConstraint(name="one_notice_per_key", fields=["kind", "key", "operator"])
        ]
        indexes = [
            models.Index(fields=["operator", "-updated_at"]),
            models.Index(
                name="unread_notices",
                fields=["operator", "read_at", "-updated_at"],
                condition=models.Q(read_at=None),
            ),
            models.Index(
                name="notice_mail_due",
                fields=["mail_due_at"],
                condition=models.Q(mail_due_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.operator} {self.kind} {self.key}".strip()


class ArchivedMonth(models.Model):
    """A month whose days are in a file, or on their way to it or back. It takes no input."""

    class State(models.TextChoices):
        LEAVING = "leaving"
        ARCHIVED = "archived"
        RETURNING = "returning"

    # Its first day.
    month = models.DateField(unique=True)
    state = models.CharField(max_length=9, choices=State, default=State.LEAVING)
    closed_at = models.DateTimeField()
    # These are set once the file is whole.
    file = models.TextField(blank=True)
    digest = models.CharField("SHA-256", max_length=64, blank=True)
    row_count = models.PositiveBigIntegerField(default=0)
    # By model, the highest id in the file, which no new row may take.
    last_ids = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"


class SolvedResult(models.Model):
    """What a market's result records if its solver had to fall back."""

    STAGES = {
        Stage.BEST_VERIFIED.value: _("The best verified result"),
        Stage.WITHOUT_BLOCKS.value: _("Without blocks"),
        Stage.WITHOUT_SWITCHING.value: _("Without starts or stops"),
        Stage.LAST_RESORT.value: _("Last resort"),
    }
    CAUSES = {
        Cause.TIME_LIMIT.value: _("The time limit"),
        Cause.NUMERICAL.value: _("Figures that the solver could not handle"),
    }

    fallback = models.CharField(
        _("fallback"), max_length=20, choices=STAGES, blank=True, default=""
    )
    fallback_cause = models.CharField(
        _("cause of the fallback"), max_length=20, choices=CAUSES, blank=True, default=""
    )
    # They name offers or units, so they aren't public.
    culprits = models.JSONField(default=list, editable=False)

    class Meta:
        abstract = True

    def record_fallback(self, fallback: Fallback[str] | None) -> None:
        if fallback:
            self.fallback, self.fallback_cause = fallback.stage.value, fallback.cause.value
            self.culprits = list(fallback.culprits)

    @property
    def fallback_facts(self) -> dict[str, Any]:
        """For the notice to staff."""
        return {"fallback": self.fallback, "cause": self.fallback_cause, "culprits": self.culprits}
