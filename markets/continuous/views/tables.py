from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from markets.common.portal import columns, formats
from markets.common.portal.tables import PortalTable
from markets.common.quantities import to_mw
from markets.continuous import wording
from markets.continuous.rules.orders import LOT_KW


def lots(power_kw: int) -> str:
    """With the market's one decimal, unless an auction has left more."""
    power_mw = to_mw(power_kw)
    return formats.figure(power_mw if power_kw % LOT_KW else power_mw.quantize(Decimal("0.1")))


class Lots(columns.Megawatts):
    def render(self, value: int) -> str:
        return lots(value)


class OrderTable(PortalTable):
    title = _("Orders")
    file_name = "xbid-orders"
    when_empty = _("No order for this day.")
    rows_per_page = 15

    order = columns.Number(_("Order"), accessor="id", linkify=("continuous:order", [A("pk")]))
    delivery = columns.Column(_("Delivery"), order_by=("minutes", "period"))
    portfolio = columns.Text(_("Portfolio"))
    side = columns.Choice(_("Side"), wording.SIDES)
    price = columns.Price(_("Price"), accessor="price_micro_eur")
    traded_mw = Lots(_("Traded"), accessor="traded_kw")
    left_mw = Lots(_("Left"), accessor="left_kw")
    state = columns.Choice(_("State"), wording.STATES, wording.STATE_TONES)
    actions = columns.Fragment(_("Actions"), "continuous/order_actions.html")
    reason = columns.Reason(_("Why"), default="")
    entered_at = columns.Instant(_("Entered"))


class FillTable(PortalTable):
    title = _("Trades")
    file_name = "xbid-trades"
    when_empty = _("No trade for this day.")
    rows_per_page = 15

    at = columns.Instant(_("Time"))
    order = columns.Number(_("Order"), accessor="order_id")
    delivery = columns.Column(
        _("Delivery"), accessor="order__delivery", order_by=("order__minutes", "order__period")
    )
    portfolio = columns.Text(_("Portfolio"), accessor="order__portfolio")
    side = columns.Choice(_("Side"), wording.SIDES, accessor="order__side")
    quantity_mw = Lots(_("Quantity"), accessor="quantity_kw")
    price = columns.Price(_("Price"), accessor="price_micro_eur")
    amount_eur = columns.Euros(_("Amount"), orderable=False)
