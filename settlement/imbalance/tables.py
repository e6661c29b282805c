"""Imbalance by unit, by day and by quarter-hour. What is unknown reads "missing", never 0."""

from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from markets.common.portal import formats
from markets.common.portal.columns import Column, Day, Euros, Number, Price, Text
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY, KWH, MWH_DECIMALS, from_cents, to_decimal
from markets.common.spans import Span

MISSING = pgettext_lazy("figure", "missing")


def megawatt_hours(energy_wh: int, exact: bool = False) -> str:
    """To the kWh, unless `exact`."""
    if energy_wh == EMPTY:
        return ""
    energy_mwh = to_decimal(energy_wh, MWH_DECIMALS)
    return formats.figure(energy_mwh if exact else energy_mwh.quantize(KWH, ROUND_HALF_UP))


class Figure(Number):
    """Of rows that are mappings."""

    def __init__(self, verbose_name: Any, key: str) -> None:
        super().__init__(verbose_name, accessor=key, default=MISSING)


class Energy(Figure):
    unit = "MWh"

    def render(self, value: int) -> str:
        return megawatt_hours(value)

    def exported(self, value: int) -> Decimal:
        return to_decimal(value, MWH_DECIMALS)


class Cents(Figure):
    unit = "€"

    def render(self, value: int) -> str:
        return formats.euros(from_cents(value))

    def exported(self, value: int) -> Decimal:
        return from_cents(value)


class Lacking(Number):
    """A count of quarter-hours, which stands out unless it is 0."""

    def render(self, value: int) -> str:
        if not value:
            return "–"
        return format_html('<span class="badge warn">{}</span>', formats.figure(value))


class UnitLink(Text):
    def render(self, value: str, record: Any, table: Any) -> str:
        url = table.page_url(unit=value, zone=record["zone"], brp=record["brp"])
        return format_html('<a href="{}">{}</a>', url, value)


class DayLink(Day):
    def render(self, value: Any, table: Any) -> str:  # type: ignore[override]
        url = table.page_url(Span.of_day(value))
        return format_html('<a href="{}">{}</a>', url, formats.day_label(value))


class ImbalanceTable(PortalTable):
    """Leave out `day`, or `brp`, `unit` and `zone`, for sums over them."""

    title = _("Imbalance and its cost")
    file_name = "imbalance"
    page_url: Any

    day = DayLink(_("Day"))
    brp = Text("BRP")
    unit = UnitLink(_("Unit"))
    zone = Text(_("Zone"))
    programme_mwh = Energy(_("Programme"), "programme_wh")
    metered_mwh = Energy(_("Metered"), "metered_wh")
    imbalance_mwh = Energy(_("Imbalance"), "imbalance_wh")
    amount_eur = Cents(_("Amount"), "amount_cents")
    against_mgp_eur = Cents(_("Against MGP"), "against_mgp_cents")
    missing_readings = Lacking(_("No reading"), _("quarter-hours"))
    missing_prices = Lacking(_("No price"), _("quarter-hours"))


class PeriodTable(PortalTable):
    title = _("Imbalance and its cost")
    file_name = "imbalance-periods"
    rows_per_page = 100

    day = Day(_("Day"), visible=False)
    period = Number(_("Period"))
    time = Column(_("From"), orderable=False)
    programme_mwh = Energy(_("Programme"), "programme_wh")
    metered_mwh = Energy(_("Metered"), "metered_wh")
    imbalance_mwh = Energy(_("Imbalance"), "imbalance_wh")
    price = Price(_("Terna's price"), default=MISSING)
    mgp_price = Price(_("MGP's price"), default=MISSING)
    amount_eur = Euros(_("Amount"), default=MISSING)
    against_mgp_eur = Euros(_("Against MGP"), default=MISSING)
    missing_readings = Lacking(_("No reading"), _("units"))
