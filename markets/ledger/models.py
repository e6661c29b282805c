from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal.formats import day_label, euros
from markets.common.quantities import PRICE_DECIMALS, from_cents, to_decimal
from markets.ledger.rules.periods import WH_DECIMALS, Periods
from markets.ledger.wording import COUNTERPARTIES, ITEMS, MARKETS, REFERENCES, SHARES, SIDES
from markets.registry.models import Operator

# Neither a reversal nor reversed. These lines come to the same sums as all the lines.
STANDING = models.Q(reverses=None, reversal=None)


class LedgerLine(models.Model):
    """An amount that an operator owes or gets. Positive is a credit.

    Insert-only: a correction is a reversal and a new line. It is posted under its operator's
    lock, so whoever holds that lock has seen every line of that operator up to the highest id.
    """

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    day = models.DateField(_("flow day"))
    # The Monday of `day`: the week with which GME is paid for the line.
    week = models.DateField(_("week of"))
    market = models.CharField(_("market"), max_length=9, choices=MARKETS)
    item = models.CharField(_("item"), max_length=24, choices=ITEMS)
    side = models.CharField(_("side"), max_length=4, choices=SIDES, blank=True)
    counterparty = models.CharField(_("counterparty"), max_length=5, choices=COUNTERPARTIES)
    # Empty for Terna.
    share = models.CharField(_("share"), max_length=8, choices=SHARES, blank=True)
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH, blank=True)
    unit = models.CharField(_("unit"), max_length=PORTFOLIO_CODE_LENGTH, blank=True)
    reference = models.TextField(_("reference"), blank=True)

    # Energy times price is the net amount, so energy that is sold or long is positive.
    energy_wh = models.BigIntegerField()
    # The weighted mean, in millionths of a euro per MWh. Empty without energy.
    price_micro_eur = models.BigIntegerField(null=True)
    net_cents = models.BigIntegerField()
    # Empty for the ordinary rate, and for a line without a side, which bears no VAT.
    vat_code = models.CharField(_("VAT code"), max_length=CODE_LENGTH, blank=True)
    vat_basis_points = models.PositiveSmallIntegerField()
    vat_cents = models.BigIntegerField()
    gross_cents = models.BigIntegerField()
    packed_periods = models.BinaryField()

    # What posted it. Each posting states all of a source's amounts for a day.
    source = models.CharField(_("source"), max_length=48)
    posted_at = models.DateTimeField(_("posted at"))
    reverses = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="reversal", verbose_name=_("reverses")
    )

    class Meta:
        verbose_name = _("ledger line")
        verbose_name_plural = _("ledger lines")
        indexes = [
            models.Index(fields=["operator", "day", "id"]),
            models.Index(fields=["day", "source", "unit"]),
            # So that listing the few adjustments reads none of the other lines.
            models.Index(
                name="ledger_adjustments",
                fields=["operator", "-id"],
                condition=models.Q(item="adjustment"),
            ),
        ]

    def __str__(self) -> str:
        amount = f"{euros(self.gross_eur)} €"
        return f"{self.operator_id} · {self.market} · {day_label(self.day)} · {amount}"

    @property
    def reference_label(self) -> str:
        """What Congrua wrote itself is in the reader's language."""
        return str(REFERENCES.get(self.reference, self.reference))

    @property
    def periods(self) -> Periods:
        return Periods.unpack(bytes(self.packed_periods))

    @property
    def energy_mwh(self) -> Decimal:
        return to_decimal(self.energy_wh, WH_DECIMALS)

    @property
    def price(self) -> Decimal | None:
        mean = self.price_micro_eur
        return None if mean is None else to_decimal(mean, PRICE_DECIMALS)

    @property
    def net_eur(self) -> Decimal:
        return from_cents(self.net_cents)

    @property
    def vat_percent(self) -> Decimal:
        return to_decimal(self.vat_basis_points, 2)

    @property
    def vat_eur(self) -> Decimal:
        return from_cents(self.vat_cents)

    @property
    def gross_eur(self) -> Decimal:
        return from_cents(self.gross_cents)


# The filter that reads the index of `WeekTotal`'s open weeks.
UNSETTLED = ~models.Q(gross_cents=models.F("settled_cents"))


class WeekTotal(models.Model):
    """The running sums of a week with GME, so that finding debts reads no history."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="+", db_index=False)
    share = models.CharField(max_length=8, choices=SHARES)
    week = models.DateField()
    gross_cents = models.BigIntegerField()
    # The part of it that payments have settled, with the same sign.
    settled_cents = models.BigIntegerField(db_default=0)

    class Meta:
        indexes = [
            models.Index(name="unsettled_weeks", fields=["operator", "week"], condition=UNSETTLED)
        ]
        constraints = [
            models.UniqueConstraint(name="one_total_per_week", fields=["operator", "week", "share"])
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.share} {self.week}"


class Backlog(models.Model):
    """Its one row says that results from before the ledger are still to be posted."""

    def __str__(self) -> str:
        return "Results to post"
