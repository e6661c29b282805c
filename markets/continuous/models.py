"""The log is the truth. Orders and fills are what it has led to, kept for reading."""

from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Door
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal.formats import day_label, megawatts
from markets.common.quantities import from_cents, to_cents, to_decimal
from markets.common.vocabulary import TradeSide
from markets.continuous import wording
from markets.continuous.rules.exposure import to_euros
from markets.continuous.rules.orders import Product, State
from markets.registry.models import Operator

LIVE = models.Q(state__in=(State.OPEN.value, State.HIBERNATED.value))
VAT_DECIMALS = 6


class Event(models.Model):
    """One command to the engine. Append-only: replaying a day's events gives its trades."""

    day = models.DateField(_("flow day"))
    sequence = models.PositiveIntegerField(_("sequence number"))
    at = models.DateTimeField(_("time"))
    username = models.CharField(_("user"), max_length=150)
    door = models.CharField(_("door"), max_length=16, choices=Door)
    command = models.JSONField(_("command"))
    # Random. It tells this event from one that had its number and was rolled back.
    mark = models.BigIntegerField()

    class Meta:
        verbose_name = _("event")
        verbose_name_plural = _("order log")
        constraints = [
            models.UniqueConstraint(name="one_event_per_number", fields=["day", "sequence"])
        ]

    def __str__(self) -> str:
        return f"{self.username} · {day_label(self.day)} · {self.sequence}"


class Order(models.Model):
    day = models.DateField(_("flow day"))
    number = models.PositiveIntegerField(_("number in the log"))
    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH)
    side = models.CharField(_("side"), max_length=4, choices=wording.SIDES)
    minutes = models.PositiveSmallIntegerField(_("minutes"))
    period = models.PositiveSmallIntegerField(_("period"))
    execution = models.CharField(_("execution"), max_length=3, choices=wording.EXECUTIONS)
    peak_kw = models.PositiveIntegerField(null=True)
    valid_until = models.DateTimeField(_("valid until"), null=True)
    entered_at = models.DateTimeField(_("entered at"))

    price_micro_eur = models.BigIntegerField()
    left_kw = models.PositiveIntegerField()
    traded_kw = models.PositiveBigIntegerField()
    state = models.CharField(_("state"), max_length=10, choices=wording.STATES)
    reason = models.CharField(_("reason"), max_length=12, choices=wording.REASONS, blank=True)
    # Of the last event that changed it.
    sequence = models.PositiveIntegerField(_("sequence number"))

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")
        indexes = [
            models.Index(name="orders_of_operator", fields=["operator", "day", "sequence"]),
            models.Index(name="live_orders", fields=["day"], condition=LIVE),
        ]
        constraints = [
            models.UniqueConstraint(name="one_order_per_number", fields=["day", "number"])
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} · {self.portfolio} · {day_label(self.day)} · {self.delivery}"

    @property
    def product(self) -> Product:
        return Product(self.minutes, self.period)

    @property
    def delivery(self) -> str:
        return wording.product_label(self.day, self.product)

    @property
    def is_live(self) -> bool:
        return self.state in (State.OPEN, State.HIBERNATED)


class Fill(models.Model):
    """One order's side of a trade. Insert-only: the buyer's row, then the seller's."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="fills", verbose_name=_("order"))
    sequence = models.PositiveIntegerField(_("sequence number"))
    at = models.DateTimeField(_("time"))
    quantity_kw = models.PositiveIntegerField()
    price_micro_eur = models.BigIntegerField()

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")

    def __str__(self) -> str:
        return f"{self.order} · {megawatts(self.quantity_kw)} MW"

    @property
    def amount_eur(self) -> Decimal:
        """Before VAT, to the cent. Positive is a credit. The ledger rounds only the day's sum."""
        value = self.quantity_kw * self.order.minutes * self.price_micro_eur
        return to_cents(to_euros(-TradeSide(self.order.side).sign * value))


class Booking(models.Model):
    """Cover set aside for a flow day's orders, VAT included. Insert-only: the latest holds."""

    day = models.DateField(_("flow day"))
    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    amount_cents = models.PositiveBigIntegerField()
    # The operator's rates at that instant, in millionths.
    purchase_vat_micro = models.PositiveIntegerField()
    sale_vat_micro = models.PositiveIntegerField()
    at = models.DateTimeField(_("time"))
    # The start of the quarter-hour of the clock in which it was made.
    quarter_at = models.DateTimeField()

    class Meta:
        verbose_name = _("booking of cover")
        verbose_name_plural = _("bookings of cover")
        constraints = [
            models.UniqueConstraint(
                name="one_booking_per_quarter_hour", fields=["operator", "quarter_at"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.operator_id} {self.day}"

    @property
    def amount_eur(self) -> Decimal:
        return from_cents(self.amount_cents)

    @property
    def vat_rates(self) -> tuple[Decimal, Decimal]:
        purchase, sale = self.purchase_vat_micro, self.sale_vat_micro
        return to_decimal(purchase, VAT_DECIMALS), to_decimal(sale, VAT_DECIMALS)
