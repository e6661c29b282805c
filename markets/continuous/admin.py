import json

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from markets.common.admin import LedgerAdmin
from markets.common.admin.display import column, megawatt_column, number, preformatted
from markets.common.portal import formats
from markets.continuous.models import Booking, Event, Fill, Order

price = column("price_micro_eur", _("price, €/MWh"), lambda value: number(formats.price(value)))


@admin.register(Order)
class OrderAdmin(LedgerAdmin):
    list_display = (
        "id",
        "day",
        "delivery",
        "operator",
        "portfolio",
        "side",
        price,
        megawatt_column("traded_kw", _("traded, MW")),
        megawatt_column("left_kw", _("left, MW")),
        "state",
    )
    detail_fields = (
        "reason",
        "zone",
        "execution",
        megawatt_column("peak_kw", _("iceberg slice, MW")),
        "valid_until",
        "entered_at",
        "number",
        "sequence",
    )
    list_filter = ("state", "side", "zone")
    date_hierarchy = "day"
    search_fields = ("portfolio", "operator__code")
    ordering = ("-id",)

    @admin.display(description=_("delivery"))
    def delivery(self, order: Order) -> str:
        return order.delivery


@admin.register(Fill)
class FillAdmin(LedgerAdmin):
    list_display = (
        "at",
        "sequence",
        "order",
        "side",
        megawatt_column("quantity_kw", _("quantity, MW")),
        price,
    )
    date_hierarchy = "order__day"
    search_fields = ("order__portfolio", "order__operator__code")
    ordering = ("-id",)

    @admin.display(description=_("side"))
    def side(self, fill: Fill) -> str:
        return fill.order.get_side_display()


@admin.register(Event)
class EventAdmin(LedgerAdmin):
    list_display = ("day", "sequence", "at", "kind", "username", "door")
    detail_fields = ("content",)
    list_filter = ("door",)
    date_hierarchy = "day"
    search_fields = ("username",)
    ordering = ("-day", "-sequence")

    @admin.display(description=_("kind"))
    def kind(self, event: Event) -> str:
        return event.command["kind"]

    @admin.display(description=_("command"))
    def content(self, event: Event) -> str:
        return preformatted(json.dumps(event.command))


@admin.register(Booking)
class BookingAdmin(LedgerAdmin):
    list_display = ("day", "operator", "amount", "at")
    date_hierarchy = "day"
    search_fields = ("operator__code",)
    ordering = ("-id",)

    @admin.display(description=_("amount, €"), ordering="amount_cents")
    def amount(self, booking: Booking) -> str:
        return number(formats.euros(booking.amount_eur))
