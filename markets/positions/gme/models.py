from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, Submission
from markets.common.versioning import CURRENT, Versioned
from markets.positions.gme.formats.datasets import PRICES, Key
from markets.positions.gme.wording import DATASET_LABELS


class Series(Versioned):
    """What GME published for one zone or link and one day. Its prices are among the `Prices`."""

    day = models.DateField(_("flow day"))
    session = models.CharField(_("session"), max_length=16)
    dataset = models.CharField(
        _("results"),
        max_length=16,
        choices=[(name, label) for name, label in DATASET_LABELS.items() if name != PRICES.name],
    )
    # A code, since a past day may have zones that the registry lacks.
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH)
    detail = models.CharField(_("other zone or service"), max_length=CODE_LENGTH, blank=True)
    # By the dataset's measures and the day's quarter-hours.
    values = IntegerArrayField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", editable=False)

    class Meta:
        verbose_name = _("imported series")
        verbose_name_plural = _("imported volumes, transits, limits and totals")
        constraints = [
            models.UniqueConstraint(name="one_gme_series", fields=Key._fields, condition=CURRENT)
        ]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.session, str(self.day), self.zone, self.detail)))
