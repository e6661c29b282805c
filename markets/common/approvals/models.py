from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.portal.answers import answers_label
from markets.common.tables import Upload
from markets.common.wiring import wiring


class Proposal(models.Model):
    """A remedy that one member of staff asks for, and what became of it."""

    class State(models.TextChoices):
        PENDING = "pending", _("Awaiting approval")
        APPROVED = "approved", _("Approved")
        DECLINED = "declined", _("Declined")

    remedy = models.CharField(_("remedy"), max_length=32)
    arguments = models.JSONField(_("details"), encoder=DjangoJSONEncoder)
    file_name = models.CharField(_("file"), max_length=255, blank=True)
    content = models.BinaryField(default=bytes)
    reason = models.CharField(_("reason"), max_length=200)
    proposed_by = models.CharField(_("proposed by"), max_length=150)
    proposed_at = models.DateTimeField(_("proposed at"))
    state = models.CharField(_("state"), max_length=8, choices=State, default=State.PENDING)
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)
    decided_at = models.DateTimeField(_("decided at"), null=True)
    # While pending, what the dry run gave; then the result, or why it was declined.
    outcome = models.JSONField(_("outcome"), default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        verbose_name = _("proposal")
        verbose_name_plural = _("proposals")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="approved_by_another",
                condition=~models.Q(state="approved", decided_by=models.F("proposed_by")),
            )
        ]

    def __str__(self) -> str:
        return f"{self.label} · {self.details}"

    @property
    def label(self) -> str:
        return next((str(r.label) for r in wiring().remedies if r.name == self.remedy), self.remedy)

    @property
    def details(self) -> str:
        """The arguments, under the labels of the remedy's form."""
        for remedy in wiring().remedies:
            if remedy.name == self.remedy:
                return answers_label(remedy.form.base_fields, self.arguments)
        return " · ".join(f"{name}: {value}" for name, value in self.arguments.items())

    @property
    def upload(self) -> Upload:
        return Upload(self.file_name, bytes(self.content))
