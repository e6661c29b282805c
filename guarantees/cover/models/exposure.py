from collections.abc import Iterable
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models.fields import ExactField
from guarantees.cover.rules.weeks import Line, Totals, VatSide
from markets.common.messages import code_of, present_wording
from markets.registry.models import Operator

UNPAID = models.Q(payment=None)


class Share(models.TextChoices):
    PCE = "pce", "PCE"
    MARKETS = "markets", "MGP/MI"


class Payment(models.Model):
    """Money received for a week or, if negative, a week's credit paid out."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", verbose_name=_("operator")
    )
    share = models.CharField(_("share"), max_length=8, choices=Share)
    monday = models.DateField(_("week of"))
    amount_eur = ExactField(_("amount (€)"))
    # What the week still owed after it. Only 0 frees the week.
    left_eur = ExactField(_("left to pay (€)"))
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    recorded_at = models.DateTimeField(_("recorded at"))
    # The highest id among the week's lines in the ledger, at that instant.
    last_line = models.BigIntegerField(default=0, editable=False)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.get_share_display()} {self.monday}"


class Exposure(models.Model):
    """One source's lines for an operator and a flow day. Capacity reads only their totals."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="+", db_index=False)
    share = models.CharField(max_length=8, choices=Share)
    source = models.CharField(max_length=32)
    day = models.DateField()
    purchases_eur = ExactField()
    sales_eur = ExactField()
    untaxed_eur = ExactField()
    packed_lines = models.JSONField()
    # The payment that completed its week. A paid row never changes.
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["day", "source"])]
        constraints = [
            models.UniqueConstraint(
                name="one_unpaid_exposure",
                fields=["operator", "share", "source", "day"],
                condition=UNPAID,
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.source} {self.day}"

    @property
    def totals(self) -> Totals:
        return Totals(self.purchases_eur, self.sales_eur, self.untaxed_eur)

    @property
    def lines(self) -> list[Line]:
        return [
            Line(Decimal(eur), VatSide(side), present_wording(label), *rest)
            for eur, side, label, *rest in self.packed_lines
        ]

    @staticmethod
    def packed(lines: Iterable[Line]) -> list[list[str]]:
        """Each label by its code."""
        return [
            [f"{eur:f}", side, code_of(label) or label, reference, *([url] if url else [])]
            for eur, side, label, reference, url in lines
        ]
