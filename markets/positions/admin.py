from django.contrib import admin
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import ImportExportMixin, LedgerAdmin, VersionedAdmin
from markets.common.admin.display import number, series_table
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import figure, megawatts, price
from markets.common.quantities import to_mw
from markets.positions.gme.resources import PriceResource
from markets.positions.models import Prices, Session, Trade
from markets.positions.resources import PositionResource, prices_of


@admin.register(Session)
class SessionAdmin(LedgerAdmin):
    list_display = ("day", "name", "is_imported", "trade_list")
    list_filter = ("name", "is_imported")
    date_hierarchy = "day"

    @admin.display(description=_("trades"))
    def trade_list(self, session: Session) -> str:
        url = reverse("admin:positions_trade_changelist")
        return format_html('<a href="{}?session={}">{}</a>', url, session.pk, _("Show the trades"))


@admin.register(Trade)
class TradeAdmin(ImportExportMixin, LedgerAdmin):
    list_display = (
        "portfolio",
        "session",
        "holder",
        "origin",
        "net_energy",
        "effective_at",
        "reverses",
    )
    list_filter = ("session__name", "origin")
    date_hierarchy = "session__day"
    ordering = ("-id",)
    search_fields = ("portfolio", "holder__code")
    detail_fields = ("submission", "periods")
    resource_classes = [PositionResource]

    @admin.display(description=_("net purchase, MWh"))
    def net_energy(self, trade: Trade) -> str:
        energy_mwh = to_mw(trade.quantity_kw.sum()) * trade.minutes / 60
        return number(figure(round(energy_mwh, 3)))

    @admin.display(description=_("periods"))
    def periods(self, trade: Trade) -> str:
        columns = {
            gettext("Position, MW"): map(megawatts, trade.quantity_kw.tolist()),
            gettext("Price, €/MWh"): map(price, prices_of(trade)),
        }
        return series_table(trade.session.day, trade.minutes, columns, trade.first_period)


@admin.register(Prices)
class PricesAdmin(ImportExportMixin, VersionedAdmin):
    list_display = ("session", "zone", "received_at")
    list_filter = ("session__name",)
    date_hierarchy = "session__day"
    ordering = ("-session__day", "session_id", "zone", "id")
    search_fields = ("zone",)
    detail_fields = ("periods",)
    resource_classes = [PriceResource]

    @admin.display(description=_("periods"))
    def periods(self, prices: Prices) -> str:
        columns = {gettext("Price, €/MWh"): map(price, prices.price_micro_eur.tolist())}
        return series_table(prices.session.day, QUARTER_MINUTES, columns)
