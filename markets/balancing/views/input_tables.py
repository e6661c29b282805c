"""What was sent. Each table downloads as a file that its upload takes back."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.balancing.views.columns import Cents, Period, Step, side
from markets.common.portal.columns import Choice, Column, Megawatts, Text
from markets.common.portal.tables import PortalTable
from markets.common.quantities import to_mw


class SentTable(PortalTable):
    def file_header(self) -> Sequence[str]:
        return ["day", *super().file_header()]

    def file_row(self, record: Any) -> Sequence[object]:
        return [record.day, *super().file_row(record)]


class OfferTable(SentTable):
    title = _("Standing offers of all your units")
    file_name = "balancing-offers"
    when_empty = _("No offer stands.")
    rows_per_page = 20

    market = Column(_("Market"), visible=False)
    unit = Text(_("Unit"))
    period = Period(accessor="offer__hour")
    scope = Step("offer")
    purpose = side("offer__purpose")
    quantity_mw = Megawatts(_("Quantity"), accessor="offer__quantity_kw", empty_values=(0,))
    price = Cents(_("Price"), _("€/MWh or €/start"), accessor="offer__price_cents")

    def file_row(self, record: Any) -> Sequence[object]:
        """The page shows no quantity of 0, but a step can't be sent without one."""
        cells = dict(zip(self.file_header(), super().file_row(record), strict=True))
        return list((cells | {"quantity_mw": to_mw(record.offer.quantity_kw)}).values())


class TechnicalTable(SentTable):
    title = _("Technical data")
    file_name = "technical-data"

    unit = Text(_("Unit"))
    period = Period()
    pmin_mw = Megawatts("PMIN", accessor="technical__pmin_kw")
    pmax_mw = Megawatts("PMAX", accessor="technical__pmax_kw")
    ramp_up = Megawatts(_("Ramp up"), "MW/min", accessor="technical__ramp_up_kw_per_min")
    ramp_down = Megawatts(_("Ramp down"), "MW/min", accessor="technical__ramp_down_kw_per_min")
    half_band_mw = Megawatts(_("Half-band"), accessor="technical__half_band_kw")
    start_cap = Cents(_("Start-up cap"), accessor="start_cap_cents")


class NeedTable(SentTable):
    title = _("Needs")
    file_name = "balancing-needs"

    market = Choice(_("Market"))
    zone = Choice(_("Zone"), accessor="need__zone")
    period = Period(accessor="need__hour")
    energy_mw = Megawatts(_("Energy"), accessor="need__energy_kw")
    secondary_mw = Megawatts(_("Secondary reserve"), accessor="need__secondary_kw")
    tertiary_up_mw = Megawatts(_("Tertiary reserve, up"), accessor="need__tertiary_up_kw")
    tertiary_down_mw = Megawatts(_("Tertiary reserve, down"), accessor="need__tertiary_down_kw")


class AwardTable(SentTable):
    title = _("Terna's results")
    file_name = "balancing-awards"

    session = Choice(_("Session"))
    unit = Text(_("Unit"), accessor="award__unit")
    period = Period(accessor="award__hour")
    power_mw = Megawatts(_("Programme"), accessor="award__power_kw")
    half_band_mw = Megawatts(_("Half-band"), accessor="award__half_band_kw")
    tertiary_up_mw = Megawatts(_("Tertiary reserve, up"), accessor="award__tertiary_up_kw")
    tertiary_down_mw = Megawatts(_("Tertiary reserve, down"), accessor="award__tertiary_down_kw")


class SecondaryTable(SentTable):
    title = _("Secondary energy")
    file_name = "secondary-energy"

    unit = Text(_("Unit"))
    period = Period(accessor="energy__hour")
    up_mwh = Megawatts(_("Up"), "MWh", accessor="energy__up_kwh")
    down_mwh = Megawatts(_("Down"), "MWh", accessor="energy__down_kwh")
