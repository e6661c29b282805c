from datetime import date
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.cover.rules.weeks import settled_by
from markets.common.quantities import from_cents
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from markets.ledger.rules.terms import Counterparty
from markets.ledger.wording import COUNTERPARTIES, SHARES
from markets.registry.models import Operator


class Statement(models.Model):
    """A closed week with GME, or a closed month with Terna. Insert-only, like its lines.

    It holds the lines of its days that had been posted when it closed, and those of earlier days
    that were posted since the statement before it: the corrections.
    """

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    operator_name = models.CharField(_("name"), max_length=200)
    counterparty = models.CharField(_("counterparty"), max_length=5, choices=COUNTERPARTIES)
    # From 1 and without a gap, for each operator and counterparty.
    sequence = models.PositiveIntegerField()
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"))
    # That of its oldest line, so that finding its corrections reads no older history.
    earliest_day = models.DateField()
    closed_at = models.DateTimeField(_("Closed on"), db_index=True)
    # The ledger's highest id when the statement before it closed, and when it did itself.
    previous_mark = models.BigIntegerField()
    mark = models.BigIntegerField()
    line_count = models.PositiveIntegerField(_("lines"))
    net_cents = models.BigIntegerField()
    vat_cents = models.BigIntegerField()
    gross_cents = models.BigIntegerField()

    class Meta:
        verbose_name = _("statement")
        verbose_name_plural = _("statements")
        ordering = ["-last_day", "-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_statement_to_a_number", fields=["operator", "counterparty", "sequence"]
            ),
            models.UniqueConstraint(
                name="one_statement_to_a_span", fields=["operator", "counterparty", "last_day"]
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        return f"{self.counterparty.upper()}-{self.operator_id}-{self.sequence:05}"

    @property
    def span(self) -> Span:
        return Span(self.first_day, self.last_day)

    @property
    def due_by(self) -> date | None:
        """Terna's payments are not kept here."""
        return settled_by(self.last_day) if self.counterparty == Counterparty.GME else None

    @property
    def lines(self) -> models.QuerySet[LedgerLine]:
        own = models.Q(day__range=self.span.ends, id__lte=self.mark)
        late = models.Q(day__lt=self.first_day, id__gt=self.previous_mark, id__lte=self.mark)
        lines = LedgerLine.objects.filter(operator=self.operator_id, counterparty=self.counterparty)
        days = (self.earliest_day, self.last_day)
        return lines.filter(own | late, day__range=days).order_by("day", "id")

    @property
    def net_eur(self) -> Decimal:
        return from_cents(self.net_cents)

    @property
    def vat_eur(self) -> Decimal:
        return from_cents(self.vat_cents)

    @property
    def gross_eur(self) -> Decimal:
        return from_cents(self.gross_cents)


class LateCharge(models.Model):
    """What staff charged for a week that was paid late. The ledger has its lines."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    share = models.CharField(_("share"), max_length=8, choices=SHARES)
    week = models.DateField(_("week of"))
    # Its interest runs up to and including this day, and the next charge's from the day after.
    day = models.DateField(_("charged on"))
    late_days = models.PositiveIntegerField(_("late days"))
    penalty_cents = models.BigIntegerField()
    interest_cents = models.BigIntegerField()

    class Meta:
        verbose_name = _("charge for late payment")
        verbose_name_plural = _("charges for late payment")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_late_charge_a_day", fields=["operator", "share", "week", "day"]
            ),
            models.UniqueConstraint(
                name="one_penalty_to_a_week",
                fields=["operator", "share", "week"],
                condition=models.Q(penalty_cents__gt=0),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {SHARES[self.share]} {self.week}"
