from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import ImportExportMixin, LedgerAdmin, VersionedAdmin, display
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import euros, price
from markets.common.quantities import Integers, from_cents
from settlement.imbalance import models, resources
from settlement.imbalance.queries.settled import with_periods
from settlement.imbalance.tables import megawatt_hours


def _energies(series_wh: Integers) -> list[str]:
    return [megawatt_hours(energy_wh, exact=True) for energy_wh in series_wh.tolist()]


def _euros(cents: int) -> str:
    return display.number(euros(from_cents(cents)))


class SentAdmin(ImportExportMixin, VersionedAdmin):
    ordering = ("-day", "-id")
    date_hierarchy = "day"
    detail_fields = ("submission", "periods")


@admin.register(models.MeterReadings)
class MeterReadingsAdmin(SentAdmin):
    list_display = ("unit", "day", "is_invented", "received_at")
    search_fields = ("unit__code",)
    resource_classes = [resources.ReadingResource]

    @admin.display(description=_("periods"))
    def periods(self, row: models.MeterReadings) -> str:
        columns = {gettext("Metered, MWh"): _energies(row.energy_wh)}
        return display.series_table(row.day, QUARTER_MINUTES, columns)


@admin.register(models.ImbalancePrices)
class ImbalancePricesAdmin(SentAdmin):
    list_display = ("macrozone", "day", "is_invented", "received_at")
    list_filter = ("macrozone",)
    resource_classes = [resources.PriceResource]

    @admin.display(description=_("periods"))
    def periods(self, row: models.ImbalancePrices) -> str:
        columns = {gettext("Price, €/MWh"): map(price, row.price_micro_eur.tolist())}
        return display.series_table(row.day, QUARTER_MINUTES, columns)


@admin.register(models.UnitImbalance)
class UnitImbalanceAdmin(LedgerAdmin):
    list_display = (
        *("unit", "day", "brp", "zone"),
        display.column(
            "imbalance_wh", _("imbalance, MWh"), lambda wh: display.number(megawatt_hours(wh))
        ),
        display.column("amount_cents", _("amount, €"), _euros),
        *("missing_readings", "missing_prices"),
    )
    ordering = ("-day", "-id")
    date_hierarchy = "day"
    search_fields = ("unit", "brp__code")
    detail_fields = ("missing_programmes", "is_balance", "is_invented", "periods")

    @admin.display(description=_("periods"))
    def periods(self, row: models.UnitImbalance) -> str:
        (unit,) = with_periods([row])
        columns = {
            gettext("Programme, MWh"): _energies(unit.programme_wh),
            gettext("Metered, MWh"): _energies(unit.metered_wh),
            gettext("Price, €/MWh"): list(map(price, unit.price_micro_eur.tolist())),
        }
        return display.series_table(row.day, QUARTER_MINUTES, columns)
