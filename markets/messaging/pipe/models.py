import zlib

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Door
from markets.common.faults import Fault
from markets.common.models import Submission
from markets.common.pipe.envelope import REFERENCE_LENGTH
from markets.common.portal.formats import instant_label
from markets.registry.models import Operator

WRAPPINGS = (".zip", ".gz")


def acknowledgement_name(upload_name: str) -> str:
    is_wrapped = upload_name.lower().endswith(WRAPPINGS)
    return f"FA_{upload_name}.xml" if is_wrapped else f"FA_{upload_name}"


class PipeFile(models.Model):
    """A file that was sent, with its functional acknowledgement. Insert-only."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    username = models.CharField(_("user"), max_length=150)
    door = models.CharField(_("door"), max_length=16, choices=Door)
    name = models.CharField(_("file"), max_length=255)
    reference = models.CharField(_("reference number"), max_length=REFERENCE_LENGTH, blank=True)
    # A file that was refused unread leaves its reference free.
    holds_reference = models.BooleanField(default=False, editable=False)
    digest = models.CharField("SHA-256", max_length=64)
    received_at = models.DateTimeField(_("received at"))
    status = models.CharField(_("status"), max_length=8, choices=Submission.Status)
    item_count = models.PositiveIntegerField(_("items"))
    refused_count = models.PositiveIntegerField(_("refused"))
    # The first faults, to be shown in any language. The FA has them all.
    fault_data = models.JSONField(default=list, editable=False)
    fault_count = models.PositiveIntegerField(_("faults"))
    # What the file holds that isn't used.
    note_data = models.JSONField(default=list, editable=False)
    compressed_fa = models.BinaryField()
    submissions = models.ManyToManyField(Submission, related_name="+", editable=False)

    class Meta:
        verbose_name = _("PIPE file")
        verbose_name_plural = _("PIPE files")
        ordering = ["-id"]
        indexes = [models.Index(fields=["operator", "received_at"])]
        constraints = [
            models.UniqueConstraint(
                name="one_file_per_reference",
                fields=["operator", "reference"],
                condition=models.Q(holds_reference=True),
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} · {self.name} · {instant_label(self.received_at)}"

    @property
    def faults(self) -> list[Fault]:
        return [Fault.from_stored(data) for data in self.fault_data]

    @property
    def notes(self) -> list[Fault]:
        return [Fault.from_stored(data) for data in self.note_data]

    @property
    def fa_name(self) -> str:
        return acknowledgement_name(self.name)

    @property
    def fa(self) -> bytes:
        return zlib.decompress(self.compressed_fa)
