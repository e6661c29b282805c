import re
from collections.abc import Hashable
from decimal import Decimal
from functools import cache, cached_property, partial
from sys import getsizeof
from typing import Any

from django.middleware.csrf import get_token
from django.template import Context
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from markets.common.keeping import keep
from markets.common.portal import columns, formats
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import actor_of
from markets.common.quantities import to_mw
from markets.continuous import wording
from markets.continuous.models import Order
from markets.continuous.queries.own import LATEST_COUNT
from markets.continuous.rules.orders import LOT_KW

_ANY_ID = 987_654_321_012
# The hidden fields of `common/action.html`, rendered without a request.
_ANY_FORM = '<input type="hidden" name="next" value="">'


def lots(power_kw: int) -> str:
    """With the market's one decimal, unless an auction has left more."""
    power_mw = to_mw(power_kw)
    return formats.figure(power_mw if power_kw % LOT_KW else power_mw.quantize(Decimal("0.1")))


class Lots(columns.Megawatts):
    def render(self, value: int) -> str:
        return lots(value)


class OrderButtons(columns.Fragment):
    """Rendered once for each kind of order, since those of one kind differ only in their id."""

    def render(self, record: Order, table: Any) -> str:
        if not record.is_live or not table.may_trade:
            return ""
        html = _buttons(self.template, record.state, record.reason, get_language())
        return SafeString(html.replace(str(_ANY_ID), str(record.pk)))


@cache
def _buttons(template: str, state: str, reason: str, language: str) -> str:
    order = Order(pk=_ANY_ID, state=state, reason=reason)
    html = render_to_string(template, {"record": order, "may_trade": True})
    return re.sub(r">\s+<", "> <", html.strip())


class KeptRows(PortalTable):
    """A trader opens the page for one price after another, while its rows stay the same."""

    may_trade = False

    def cells_of(self, row: Any, context: Context) -> str:
        record, write = row.record, partial(super().cells_of, row, context)
        key = type(self), tuple(self.exclude), record.pk, self.may_trade, get_language()
        return keep(key, lambda: self.version_of(record), write, getsizeof)

    def version_of(self, record: Any) -> Hashable:
        return tuple(value for name, value in vars(record).items() if not name.startswith("_"))


class OrderTable(KeptRows):
    title = _("Orders")
    file_name = "xbid-orders"
    when_empty = _("No order for this day.")
    rows_per_page = LATEST_COUNT

    order = columns.Number(_("Order"), accessor="id", linkify=("continuous:order", [A("pk")]))
    delivery = columns.Column(_("Delivery"), order_by=("minutes", "period"))
    portfolio = columns.Text(_("Portfolio"))
    side = columns.Choice(_("Side"), wording.SIDES)
    price = columns.Price(_("Price"), accessor="price_micro_eur")
    traded_mw = Lots(_("Traded"), accessor="traded_kw")
    left_mw = Lots(_("Left"), accessor="left_kw")
    state = columns.Choice(_("State"), wording.STATES, wording.STATE_TONES)
    actions = OrderButtons(_("Actions"), "continuous/order_actions.html")
    reason = columns.Reason(_("Why"), default="")
    entered_at = columns.Instant(_("Entered"))

    def cells_of(self, row: Any, context: Context) -> str:
        return super().cells_of(row, context).replace(_ANY_FORM, self.form_fields)

    @cached_property
    def may_trade(self) -> bool:  # type: ignore[override]
        return actor_of(self.request).may_trade

    @cached_property
    def form_fields(self) -> str:
        """The hidden ones of its buttons. A row that is pushed has none: the script knows both."""
        if not self.request.method:
            return _ANY_FORM
        return format_html(
            '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
            '<input type="hidden" name="next" value="{}">',
            get_token(self.request),
            self.request.get_full_path(),
        )


class FillTable(KeptRows):
    title = _("Trades")
    file_name = "xbid-trades"
    when_empty = _("No trade for this day.")
    rows_per_page = LATEST_COUNT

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
