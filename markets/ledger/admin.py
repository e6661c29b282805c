from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from markets.common.admin import LedgerAdmin
from markets.common.admin.display import number
from markets.common.portal.formats import figure
from markets.ledger.models import LedgerLine


@admin.register(LedgerLine)
class LedgerLineAdmin(LedgerAdmin):
    list_display = ("id", "operator", "day", "market", "item", "subject", "net", "gross")
    list_filter = ("market", "item", "counterparty")
    date_hierarchy = "day"
    ordering = ("-id",)
    search_fields = ("operator__code", "portfolio", "unit")
    detail_fields = (
        *("week", "counterparty", "share", "energy", "mean_price", "vat_code", "vat"),
        *("source", "posted_at", "reverses"),
    )

    @admin.display(description=_("for"))
    def subject(self, line: LedgerLine) -> str:
        return line.portfolio or line.unit or line.reference_label

    @admin.display(description=_("energy (MWh)"))
    def energy(self, line: LedgerLine) -> str:
        return number(figure(line.energy_mwh))

    @admin.display(description=_("mean price (€/MWh)"))
    def mean_price(self, line: LedgerLine) -> str:
        return "" if line.price is None else number(figure(line.price))

    @admin.display(description=_("net (€)"), ordering="net_cents")
    def net(self, line: LedgerLine) -> str:
        return number(figure(line.net_eur))

    @admin.display(description=_("VAT (€)"))
    def vat(self, line: LedgerLine) -> str:
        return number(figure(line.vat_eur))

    @admin.display(description=_("gross (€)"), ordering="gross_cents")
    def gross(self, line: LedgerLine) -> str:
        return number(figure(line.gross_eur))
